from optimizer.commands import solve
from planner.management.file_command import FileCommand


class Command(FileCommand):
    module, help = solve, solve.HELP
