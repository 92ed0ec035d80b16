from windray.cli.main import run

run()
