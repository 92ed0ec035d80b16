enabled: true
uri: null # MLFLOW_TRACKING_URI if that is set, or else a database in ./mlruns
experiment: windray
