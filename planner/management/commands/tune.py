from optimizer.commands import tune
from planner.management.file_command import FileCommand


class Command(FileCommand):
    module, help = tune, tune.HELP
