description: The problem maxquad again, written with vectors from Lemaréchal's definition.
variables:
  x: { size: 10 }
random:
  u: normal(zeros(10), 1)
  v: normal(zeros(5), 1)
let:
  a(i, j, k): exp(min(i, j) / max(i, j)) * cos(i * j) * sin(k) * sign(abs(i - j))
  off(k): (a(i, j, k) for j in 1:10) for i in 1:10
  A(k): off(k) + diag(abs(sin(k)) * (1:10) / 10 + abs(off(k)) @ ones(10))
pieces:
  - x @ A(k) @ x - dot(exp((1:10) / k) * sin(k * (1:10)), x) + dot(u, x) + v[k] for k in 1:5
start: ones(10)
