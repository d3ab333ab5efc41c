"""The block diagrams of the scheduler and of each core. A box has the name of its Verilog module."""

from __future__ import annotations

from pathlib import Path

from manual.drawing import CONTROL, CORE, MEMORY, Box, Drawing


def scheduler() -> Drawing:
    d, y = Drawing(112, 46), 34
    fifo = d.box((20, y), (16, 10), "Input FIFO", "F words wait\nfor a core", MEMORY)
    distribution = d.box((39, y), (14, 10), "Distribution", "starts a\nfree core")
    for offset in (2, 1):
        d.box((58 + offset, y + offset), (14, 10), fill=CORE)
    cores = d.box((58, y), (14, 10), "D cores", "each search takes\na random time", CORE)
    collection = d.box((77, y), (12, 10), "Collection", "takes each\nresult")
    reorder = d.box((94, y), (14, 10), "Re-order\nbuffer", "R slots", MEMORY)
    d.chain(fifo, distribution, cores)
    d.arrow((67, y), collection.left())
    d.chain(collection, reorder)
    d.arrow((1, y), fifo.left())
    d.text((6, y + 3.6), "A noisy\nword every\nI cycles")
    d.arrow(reorder.right(), (111.5, y))
    d.text((106.5, y + 3.6), "Decoded,\nP·I cycles\nlater")

    timer = d.box((20, 9), (16, 9), "Timer", "gives each word\nP·I cycles", CONTROL)
    termination = d.box((58, 17), (22, 9), "Early termination", "stops the oldest search", CONTROL)
    d.arrow((6, y), (6, timer.y), timer.left(), is_control=True)
    d.text((6.8, 20), "a word arrives", is_control=True, align="left")
    d.arrow(fifo.bottom(4), (24, 19), termination.left(2), is_control=True)
    d.text((35.5, 20.4), "overflow: the FIFO is full", is_control=True)
    d.arrow(timer.right(2), (34, 11), (34, 15), termination.left(-2), is_control=True)
    d.text((40, 13.6), "a word is due", is_control=True)
    d.arrow(termination.top(), cores.bottom(), is_control=True)
    d.text((58.8, 25.3), "abort: give the best word so far", is_control=True, align="left")
    d.arrow(timer.right(-2), (reorder.x, 7), reorder.bottom(), is_control=True)
    d.text((72, 5.4), "the word that is due leaves", is_control=True)
    d.arrow(distribution.top(), (distribution.x, 43), (reorder.x, 43), reorder.top(), is_control=True)
    d.text((78, 44.4), "books the word's slot", is_control=True)
    return d


def _ends(d: Drawing, first: Box, last: Box) -> None:
    """The LLRs into the first box, and the flips out of the last."""
    d.arrow((first.left()[0] - 7, first.y), first.left())
    d.text((first.left()[0] - 4, first.y + 1.8), "LLRs")
    d.arrow(last.right(), (last.right()[0] + 7, last.y))
    d.text((last.right()[0] + 3.5, last.y + 1.8), "flips")


def orbgrand() -> Drawing:
    d, y = Drawing(92, 30), 23
    ranker = d.box((17, y), (18, 10), "Ranker", "one rank per cycle,\nleast reliable first")
    ranks = d.box((42, y), (20, 10), "Ranks", "the column of H and\nthe position of each", MEMORY)
    tester = d.box((71, y), (26, 10), "Syndrome tester", "one lane for each subset\nof the t lowest ranks", CORE)
    patterns = d.box((42, 6), (26, 9), "Pattern generator", "one set of higher ranks\nper cycle, lightest first")
    d.chain(ranker, ranks, tester)
    _ends(d, ranker, tester)
    d.arrow(patterns.top(), ranks.bottom(), is_control=True)
    d.text((42.8, 14.3), "the ranks to read", is_control=True, align="left")
    d.arrow(patterns.right(), (tester.x, patterns.y), tester.bottom(), is_control=True)
    d.text((63.5, 7.5), "the set's weight", is_control=True)
    return d


def gcd() -> Drawing:
    d, y = Drawing(108, 26), 13
    ranker = d.box((16, y), (16, 10), "Ranker", "one rank\nper cycle")
    eliminator = d.box((38, y), (18, 10), "Eliminator", "finds the\nn − k pivots")
    guesses = d.box((63, y), (22, 10), "Guess generator", "K non-pivots, guessed\nsingly and in pairs", MEMORY)
    weigher = d.box((89.5, y), (21, 10), "Weigher", "L lanes; keeps the\nlightest codeword", CORE)
    d.chain(ranker, eliminator, guesses, weigher)
    _ends(d, ranker, weigher)
    d.arrow(eliminator.top(), (eliminator.x, 22), (weigher.x, 22), weigher.top())
    d.text((guesses.x, 23.6), "the pivots and their magnitudes")
    d.arrow(weigher.bottom(), (weigher.x, 4), (guesses.x, 4), guesses.bottom(), is_control=True)
    d.text((76, 2.4), "the best weight, which ends a sweep", is_control=True)
    return d


def osd() -> Drawing:
    d, y = Drawing(124, 43), 22
    ranker = d.box((14, y), (12, 10), "Ranker", "one rank\nper cycle")
    feeder = d.box((29, y), (11, 10), "Feeder", "adds the\nsyndrome")
    eliminator = d.box((44.5, y), (13, 10), "Eliminator", "finds the\npivots")
    table = d.box((61, y), (13, 10), "Table of\nentries", "non-pivots", MEMORY)
    adder = d.box((77, y), (12, 10), "Set adder", "sums a set\nof entries")
    lanes = d.box((93, y), (13, 10), "Lanes", "each adds\none more", CORE)
    weigher = d.box((109.5, y), (13, 10), "Weigher", "keeps the\nlightest word", CORE)
    d.chain(ranker, feeder, eliminator, table, adder, lanes, weigher)
    _ends(d, ranker, weigher)
    margin = d.box((table.x, 37), (13, 8), "Margin", "from the pivots", CONTROL)
    walker = d.box((table.x, 6), (18, 9), "Walker", "one set per cycle,\nthe likeliest first", CONTROL)
    d.arrow(eliminator.top(), (eliminator.x, margin.y), margin.left(), is_control=True)
    d.arrow(margin.right(), (75, margin.y), adder.top(-2), is_control=True)
    d.arrow(weigher.top(), (weigher.x, 33), (79, 33), adder.top(2), is_control=True)
    d.text((94, 34.6), "the best weight", is_control=True)
    d.arrow(walker.top(), table.bottom(), is_control=True)
    d.text((60.2, 13.8), "the entries to read", is_control=True, align="right")
    d.arrow(adder.bottom(), (adder.x, walker.y), walker.right(), is_control=True)
    d.text((77.8, 11), "no set of this size can still win", is_control=True, align="left")
    return d


def unrolled() -> Drawing:
    d, y = Drawing(124, 42), 28
    select = d.box((13, y), (10, 9), "Select", "the weakest\npositions")
    look_up = d.box((26, y), (10, 9), "Look up", "their\ncolumns")
    eliminate = d.box((39.5, y), (11, 9), "Eliminate", "finds the\npivots")
    triage = d.box((53, y), (10, 9), "Triage", "is the\nword easy?")
    rank = d.box((69, y), (10, 9), "Rank", "every\nguess", CORE)
    weigh = d.box((82, y), (10, 9), "Weigh", "each lane's\nbest", CORE)
    rejoin = d.box((98, y), (10, 9), "Rejoin", "the lighter\nresult")
    correct = d.box((111, y), (10, 9), "Correct", "applies\nthe flips")
    d.chain(select, look_up, eliminate, triage, rank, weigh, rejoin, correct)
    d.arrow((0.5, y), select.left())
    d.text((3, y - 2), "LLRs")
    d.arrow(correct.right(), (123.5, y))
    d.text((119.5, y - 2), "word")
    d.arrow((4, y), (4, 38), (correct.x, 38), correct.top())
    d.text((58, 39.6), "the hard decision, in a delay line")

    queue = d.box((77, 13), (18, 9), "Hard words", "up to 3 wait for\npair searches", MEMORY)
    arbiter = d.box((48, 8), (22, 9), "Idle-slot arbiter", "gives a free search slot\nto the oldest hard word", CONTROL)
    d.arrow((89.5, y), (89.5, queue.y), queue.right())
    d.text((90.3, 18), "judged hard", align="left")
    d.arrow(queue.top(-8), rank.bottom())
    d.text((69.8, 20.5), "a pair search", align="left")
    d.arrow(triage.bottom(), arbiter.top(5), is_control=True)
    d.text((52.2, 18), "an easy word leaves its slot free", is_control=True, align="right")
    d.arrow(arbiter.right(3), queue.left(-2), is_control=True)
    d.text((63.5, 12.5), "grant", is_control=True)
    d.arrow(arbiter.right(-3), (101, 5), rejoin.bottom(3), is_control=True)
    d.text((82, 3.4), "the word is finished, or its time is up", is_control=True)
    return d


def folded() -> Drawing:
    d, y = Drawing(112, 27), 20
    lists = d.box((15.5, y), (15, 10), "Lists", "one for each\nmagnitude", MEMORY)
    ranks = d.box((34, y), (14, 10), "Ranks", "one rank\nper cycle")
    eliminator = d.box((53, y), (16, 10), "Eliminator", "finds the\npivots")
    search = d.box((73, y), (16, 10), "Search", "one guess\nper cycle", CORE)
    assembler = d.box((93, y), (16, 10), "Assembler", "one bit\nper cycle")
    d.chain(lists, ranks, eliminator, search, assembler)
    d.arrow((0.5, y), lists.left())
    d.text((3.5, y - 2), "LLRs")
    d.arrow(assembler.right(), (111.5, y))
    d.text((106, y - 2), "word")
    roles = d.box((73, 6), (28, 9), "Roles", "each position's sign, and\nits row or its entry", MEMORY)
    d.arrow(eliminator.bottom(), (eliminator.x, roles.y), roles.left())
    d.arrow(roles.right(), (assembler.x, roles.y), assembler.bottom())
    return d


def draw(folder: Path) -> None:
    for diagram in (scheduler, orbgrand, gcd, osd, unrolled, folded):
        diagram().save(folder / f"{diagram.__name__}.svg")
