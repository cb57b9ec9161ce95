import { execSync } from 'node:child_process';

/** The system tests start hundreds of processes, and the compiled package starts in a fifth of the time. */
export function setup() {
  execSync('npm run --silent prepare');
}
