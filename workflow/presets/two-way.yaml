# Two-way tables, drawn from the crossed model: an effect needs an active row and an active column.
#   gatepipe run --config two-way -- study
#
# The rows are the `groups`, and `size` is the number of columns.
outdir: results/two-way
study:
  replicates: 100
  grids:
    - &tall {name: tall, groups: 600, size: 20, components: 2, pi1: [0.1, 0.3, 0.5], pi_across: 0.4, pi2: 0.5, missing: [0, 0.3]}
    - {<<: *tall, name: square, groups: 110, size: 110}
