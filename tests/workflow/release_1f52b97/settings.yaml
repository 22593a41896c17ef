datasets: [{name: a, source: a.csv}]
model: {components: 2}
gibbs: {chains: 2, burn_in: 20, draws: 30, thin: 1}
em: {starts: 1}
