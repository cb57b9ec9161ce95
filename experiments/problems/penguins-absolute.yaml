description: Predict body mass so that the worst-served species has the least absolute error.
variables: [w0, w1, w2]
data:
  file: penguins.csv
  groupBy: Species
  columns:
    flipper: Flipper Length (mm)
    beak: Beak Length (mm)
    mass: Body Mass (g)
loss: abs(w0 + w1 * (flipper - 200) / 14 + w2 * (beak - 44) / 5 - mass / 1000)
