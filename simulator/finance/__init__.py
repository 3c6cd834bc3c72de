"""Monthly project finance (Williams 2017, sections 7.3 and 7.4).

Arrays are (months + 1, rows) unless said otherwise. Month 0 is the day of the first purchase, and every other
flow falls at the end of its month. Money is in real USD unless its name says otherwise.
"""
