"""The inner loop of the Lagrangian relaxation of set partitioning."""

from optimizer.hga.kernels.records import Array
from optimizer.jit import entry


@entry
def weigh_columns(
    columns: Array, visits: Array, rows: Array, worths: Array, surpluses: Array, cover: Array
) -> float:
    """Work out each column's surplus, and count how often those below zero cover each row.

    `worths` and `cover` have a row for each order, each vehicle and the cap on own vehicles.
    `rows` gives a vehicle's two rows. Returns the sum of the surpluses below zero.
    """
    total = 0.0
    for row in range(len(cover)):
        cover[row] = 0.0
    for index in range(len(columns)):
        column = columns[index]
        count_row, cap_row = rows[column.vehicle, 0], rows[column.vehicle, 1]
        surplus = column.charge - worths[count_row] - worths[cap_row]
        for position in range(column.start, column.start + column.size):
            surplus -= worths[visits[position]]
        surpluses[index] = surplus
        if surplus < 0:
            total += surplus
            cover[count_row] += 1
            cover[cap_row] += 1
            for position in range(column.start, column.start + column.size):
                cover[visits[position]] += 1
    return total
