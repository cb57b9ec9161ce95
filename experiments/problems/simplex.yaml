description: The nearest point of the simplex to a noisy target. Until x_N meets an edge, its tail is that of wells.
variables:
  x: { size: 3, min: 0 }
random:
  z: normal(ones(3), 1)
pieces:
  - norm(x - z)^2
constraints:
  - sum(x) == 1
