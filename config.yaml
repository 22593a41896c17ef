# Edit this file, or keep your own and name it: gatepipe run --config mine.yaml
# Every key is in docs/configuration.md
outdir: results
seed: 1
alpha: 0.05 # the false discovery rate to keep

datasets:
  - name: example # the results go in <outdir>/<name>/
    source: example # built-in simulated data; else a path, or a URL with its sha256
    columns: {group: district, id: school, z: z}
    # A dataset may have its own model and gibbs settings here.

model:
  components: 4 # normal components for the non-null z; spare ones empty out
  variance: free # or one fixed variance for them all
  min_effect: 1.5 # how far each component's mean keeps from the null's
  null_model: theoretical # N(0, 1); or empirical; or {mean: 0.5, sd: 1.2}
  pi2: shared # or by_group: each group has its own share and kind of effects
  # dependence: ignore # takes the tests as independent, as the paper does; auto allows for shared noise

gibbs:
  chains: 4
  burn_in: 1000 # sweeps to discard
  draws: 1000 # draws to keep from each chain
  thin: auto # sweeps between draws; with these three as they are, the chains run as long as they need
