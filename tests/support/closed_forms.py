"""Two-port conversions in closed form, as Schmid's tables and Malu's eq. 22 give them.

Each takes the source's four entries and its determinant, and gives the target's entries as
numerators over one denominator.
"""

from .networks import two_by_two

RULES = {
    ("y", "z"): lambda a, b, c, d, det: ((d, -b, -c, a), det),
    ("abcd", "z"): lambda a, b, c, d, det: ((a, det, 1, d), c),
    ("h", "z"): lambda a, b, c, d, det: ((det, b, -c, 1), d),
    ("z", "y"): lambda a, b, c, d, det: ((d, -b, -c, a), det),
    ("abcd", "y"): lambda a, b, c, d, det: ((d, -det, -1, a), b),
    ("h", "y"): lambda a, b, c, d, det: ((1, -b, c, det), a),
    ("z", "abcd"): lambda a, b, c, d, det: ((a, det, 1, d), c),
    ("y", "abcd"): lambda a, b, c, d, det: ((d, 1, det, a), -c),
    ("h", "abcd"): lambda a, b, c, d, det: ((det, a, d, 1), -c),
    ("z", "h"): lambda a, b, c, d, det: ((det, b, -c, 1), d),
    ("y", "h"): lambda a, b, c, d, det: ((1, -b, c, det), a),
    ("abcd", "h"): lambda a, b, c, d, det: ((b, det, -1, c), d),
    ("t", "s"): lambda a, b, c, d, det: ((b, det, 1, -c), d),
    ("s", "t"): lambda a, b, c, d, det: ((-det, a, -d, 1), c),
    ("s", "t-rev"): lambda a, b, c, d, det: ((-a, 1, -det, d), b),
}


def closed_form(source, target, matrix):
    a, b, c, d = matrix.reshape(-1, 4).T
    top, bottom = RULES[source, target](a, b, c, d, a * d - b * c)
    return two_by_two(*top) / bottom[:, None, None]
