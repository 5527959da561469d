"""The rules and costs that a folder starts with. Proposals are made to fit them."""

SHIFT_COST, MINUTE_COST = 1000, 1
SIGN_ON, SIGN_OFF, MAX_SPREAD, MAX_STRETCH = 10, 10, 600, 300
MIN_BREAK, MIN_TRANSFER, MAX_WAIT = 30, 8, 120

RULES = f"""\
# Starting values, in minutes. Replace them with those of your labour agreement.
sign_on = {SIGN_ON}            # at the depot, before the first departure
sign_off = {SIGN_OFF}           # at the depot, after the last arrival
max_spread = {MAX_SPREAD}        # from a shift's start to its end
max_stretch = {MAX_STRETCH}       # without a break
min_break = {MIN_BREAK}          # a shorter gap is not a break
min_transfer = {MIN_TRANSFER}        # to change vehicles
max_wait = {MAX_WAIT}          # between two tasks
break_stations = "all"  # or "depots", or a list of stations
rides = "qualified"     # as a passenger on the group's own routes; or "any", or "none"
"""
