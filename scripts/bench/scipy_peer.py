#!/usr/bin/python3
"""The speed baseline: what a careful NumPy user would write for three of the problems.

Draws are vectorised, each sample is reduced to its sufficient statistics where it can be, the
Jacobians are exact, and SciPy's SLSQP starts at the true solution. One process; prints JSON.

    scipy_peer.py wells|maxquad|penguins-logistic N REPLICATIONS EPSILON
"""
import csv
import json
import pathlib
import re
import sys
import time

import numpy as np
from scipy import optimize, special

ROOT = pathlib.Path(__file__).resolve().parents[2]
rng = np.random.default_rng(1)


def wells():
    centres = np.array([[1.0, 0], [-1.0, 0]])

    def sample(size):
        shifted = centres + rng.standard_normal((size, 2)).mean(0)
        return lambda x: ((x - shifted) ** 2).sum(1), lambda x: 2 * (x - shifted)

    return sample


def maxquad():
    formulas = re.findall(r'- "(.*)"', (ROOT / 'test/fixtures/published/maxquad.yaml').read_text())
    code = [compile(f.replace('^', '**'), 'piece', 'eval') for f in formulas]
    at = lambda x: np.array([eval(c, {f'x{j + 1}': v for j, v in enumerate(x)}) for c in code])
    unit = np.eye(10)
    linear = np.array([(at(e) - at(-e)) / 2 for e in unit]).T
    square = np.array([[(at(e + d) - at(e) - at(d)) / 2 for e in unit] for d in unit]).transpose(2, 0, 1)

    def sample(size):
        noise = rng.standard_normal((size, 15)).mean(0)
        tilted = linear + noise[:10]
        return lambda x: (square @ x + tilted) @ x + noise[10:], lambda x: 2 * square @ x + tilted

    return sample


def penguins_logistic():
    islands = {}
    for row in csv.DictReader((ROOT / 'experiments/problems/penguins.csv').open()):
        if row['Body Mass (g)']:
            features = [1, (float(row['Flipper Length (mm)']) - 200) / 14, (float(row['Beak Length (mm)']) - 44) / 5]
            islands.setdefault(row['Island'], []).append(np.sign(float(row['Body Mass (g)']) - 4010) * np.array(features))
    groups = [np.array(rows) for rows in islands.values()]

    def sample(size):
        rows = np.array([g[rng.integers(len(g), size=size)] for g in groups])
        return (lambda w: np.logaddexp(0, -rows @ w).mean(1) + 0.05 * w @ w,
                lambda w: -np.einsum('gn,gnj->gj', special.expit(-rows @ w), rows) / size + 0.1 * w)

    return sample


name, size, replications, epsilon = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
sample = {'wells': wells, 'maxquad': maxquad, 'penguins-logistic': penguins_logistic}[name]()
solution = np.array(json.loads((ROOT / 'test/fixtures/answers.json').read_text())[name]['solution']['x'], float)
last = np.eye(len(solution) + 1)[-1]
exceedances = failures = 0
began = time.perf_counter()
for _ in range(replications):
    values, gradients = sample(size)
    at_start = values(solution)
    ones = np.ones((len(at_start), 1))
    epigraph = {'type': 'ineq', 'fun': lambda z: z[-1] - values(z[:-1]), 'jac': lambda z: np.hstack([-gradients(z[:-1]), ones])}
    found = optimize.minimize(lambda z: z[-1], np.append(solution, at_start.max()), jac=lambda z: last,
                              method='SLSQP', constraints=epigraph, options={'ftol': 1e-10})
    failures += not found.success
    exceedances += int(np.linalg.norm(found.x[:-1] - solution) >= epsilon)
print(json.dumps({'replicationsPerSecond': replications / (time.perf_counter() - began),
                  'probability': exceedances / replications, 'failures': failures}))
