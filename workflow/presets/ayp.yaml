# California's 2013 Adequate Yearly Progress data (California Department of Education, as prepared for the
# R package GroupTest), analysed three ways. The two files are taken from data_dir if they are there, and
# downloaded if not.
#
#   gatepipe run --config ayp
alpha: 0.05

datasets:
  # Our defaults.
  - &ayp
    name: ayp
    source: https://raw.githubusercontent.com/cran/GroupTest/0b9e84d5ab5aa1eb4f58898f60c1b76aac5b4876/data/AYP.RData
    sha256: 6fa856263d735d55b25b80d0e296848971b95ae8be58260aaf861283ac46941a

  # The paper's protocol, with the exact sampler.
  - <<: *ayp
    name: ayp_exact
    model: &paper_model {components: 2, variance: 1, min_effect: 0, null_model: theoretical}
    gibbs: &paper_chains {chains: 3, burn_in: 10000, draws: 500, thin: 20, scores: plug_in, variant: exact}

  # The paper's protocol, with the paper's sampler.
  - <<: *ayp
    name: ayp_published
    model: *paper_model
    gibbs: {<<: *paper_chains, variant: published}

# The same schools in 2015, as matched by the paper's authors.
ayp_followup:
  source: https://raw.githubusercontent.com/zhaozhg81/GATE/712de58ee74116454d02c7de82532efc9c12e354/realdata/combined_processed.csv
  sha256: 6997fab8a952e12f93f0f582965aebb27493adbeb72bf14fff50681c92fcf1ce
