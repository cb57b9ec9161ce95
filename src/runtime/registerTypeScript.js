// A worker thread does not inherit its parent's TypeScript loader. Only the sources need this file; dist/ does not.
import { register } from 'tsx/esm/api';

register();
