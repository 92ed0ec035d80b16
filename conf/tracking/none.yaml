enabled: false
uri: null
experiment: windray
