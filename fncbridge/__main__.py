from fncbridge.cli.main import run

run()
