def script(trial):
    trial.position[:, trial.groups == "people", 0] += trial.random.uniform(1)
