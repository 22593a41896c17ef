# Designs that the paper leaves out, to show where the guarantee ends.
#   snakemake study --cores all --configfile workflow/presets/stress.yaml
outdir: results/stress
study:
  replicates: 100
  batch: 100
  grids:
    - {name: uneven_sizes, groups: 700, size: uneven, components: 2, pi2: 0.3, pi1: [0.1, 0.5, 0.9]}
    - {name: no_signal, groups: 250, size: [2, 20], pi2: 0.3, pi1: 0}
    - &base {name: heavy_tails, departure: heavy_tails, strength: [3, 5, 10], groups: 250, size: 20, components: 2, pi2: 0.3, pi1: 0.3}
    - {<<: *base, name: heavy_null, departure: heavy_null, strength: [5, 10, 30], controls: [0, 1000]}
    - {<<: *base, name: weak_effects, departure: weak_effects, strength: [0.25, 0.5, 0.75]}
    - {<<: *base, name: varying_pi2, departure: varying_pi2, strength: [0.5, 1, 2]}
    - {<<: *base, name: shifted_null, departure: shifted_null, strength: [0, 0.1, 0.25, 0.5], null_model: [theoretical, empirical]}
    - {<<: *base, name: correlation, departure: correlation, strength: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6], signed: [true, false]}
    - {<<: *base, name: mixed_correlation, departure: mixed_correlation, strength: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6]}
    - {<<: *base, name: linkage, departure: linkage, strength: [0.5, 0.8, 0.95], signed: [true, false]}
    - {<<: *base, name: copies, departure: copies, strength: [0.2, 0.5, 0.8]}
    - {<<: *base, name: shared_factor, departure: shared_factor, strength: [0.05, 0.1, 0.3]}
