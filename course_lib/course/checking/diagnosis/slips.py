"""The slips that people make: what is said of each, and how to undo it. None knows any exercise."""

# From the likeliest to the most far-fetched. The words give the place and the kind, never the mend.
_BY_RANK = {
    0: {
        "=- or =+": "`=-` and `=+` don't add or subtract: they assign a value with a sign.",
        "<- for =": "`<-` doesn't assign in Python, which reads it as `<` and a minus. Use `=`.",
        "== for =": "`==` only asks whether two things are equal. To assign, use `=`.",
        "& needs brackets": "`&` and `|` are done before `<`, `>` and `==`, so each comparison "
        "needs its own brackets.",
        "^ for a power": "`^` is not a power in Python. A power is written `**`.",
        "// for /": "`//` divides and then rounds down.",
        "past the end": "{} is past the end. With n entries, Python's last is `[n - 1]`.",
        "rounding": "{} rounds, where every digit should be kept.",
        "missing *": "Python reads {} as a call of a function. A product needs its `*`.",
        "Python's own function": "{} calls Python's own function, which takes a table row by row. "
        "NumPy's works on every entry.",
        "argument overwritten": "{} overwrites a value that your function is given, and has not "
        "yet used, so that value is lost.",
        "notebook list": "{} comes from elsewhere in the notebook, so each call adds to what the "
        "last one left. Make it afresh inside your function.",
        "notebook variable": "{} comes from elsewhere in the notebook, so it stays the same "
        "whatever your function is given. Use one of the function's own arguments or variables.",
        "overridden entry": "A later entry of a dict replaces an earlier one, so {} is lost.",
        "function not called": "{} is a function, and needs brackets after it to be called.",
        "returns itself": "{} gives the function itself. Return the value that it works out.",
        "result not kept": "{} works out a value, but nothing keeps it.",
        "result of a change kept": "{} changes its list and gives None, so don't assign it.",
        "return not reached": "{} can end without reaching its `return`, and for this call it did.",
    },
    1: {
        "overwritten in the loop": "Each pass of the loop overwrites {}, so only the last is kept.",
        "same on every pass": "{} gives the same on every pass, since the loop changes nothing "
        "that it uses.",
        "inside the loop": "{} is inside the loop, so it runs too soon. It belongs after the loop.",
        "reset in the loop": "{} is inside the loop, so it starts afresh on every pass.",
        "outside the loop": "{} is outside the loop, so it runs only once. It belongs inside.",
        "inside the if": "{} is indented under an `if` or `else`, so it is sometimes skipped.",
        "outside the if": "{} runs whether or not the `if` above it holds. Look at its indent.",
        "total replaced": "{} replaces the old value, where it should add to it.",
        "missing brackets": "{} needs brackets. Python does `**` first, then `*` and `/` from left "
        "to right, and `+` and `-` last.",
    },
    1.9: {
        "extra call": "The function that is called in {} isn't wanted.",
        "extra part": "{} doesn't belong in this calculation.",
        "extra condition": "{} skips lines that should run whether or not it holds.",
        "extra line": "{} shouldn't be there.",
    },
    2: {
        "total not replaced": "{} builds on the old value, where it should replace it.",
        "misplaced bracket": "A bracket is in the wrong place in {}, and takes in the wrong part.",
        "order of operations": "In {}, two operations are done in the wrong order.",
        "loop goes on": "The loop goes on after {} has held, so later passes undo the result.",
        "draw used twice": "{} uses one random draw for things that each need their own.",
        "drawn again": "{} draws afresh, where one draw should be made, kept and used again.",
        "number of draws first": "{} starts with the number of draws, as in R. NumPy's don't.",
        "argument not named": "The last argument of {} is taken for another. Give it by name.",
        "keys for values": "{} is a dict, and used like this it gives only its keys.",
        "product for sum": "{} keeps a running product from 1, where a total from 0 is needed.",
        "if for while": "{} runs at most once, where it should repeat.",
        "missing condition": "{} isn't the only thing that the loop must ask before it goes on.",
        "early exit": "{} leaves the loop, or the pass, at the wrong moment.",
        "order of lines": "{} comes too early or too late: the order of the lines matters here.",
        "comparison": "{} makes the wrong comparison. When is it true, and when should it be?",
        "and or or": "{} joins its conditions in the wrong way: both, or either?",
        "operator": "{} has the wrong operator between its parts.",
        "wrong way round": "The parts of {} are the wrong way round.",
        "order of arguments": "The arguments of {} are in the wrong order.",
        "wrong function": "{} calls the wrong function for this job.",
        "axis": "{} works along the wrong axis of the table.",
        "list for array": "{} is a list, and a list can't do an array's arithmetic.",
        "missing copy": "{} is shared and not copied, so a later change alters both.",
    },
    2.3: {"sign": "{} has the wrong sign."},
    2.4: {
        "upside down": "{} is upside down: its reciprocal is needed here.",
        "never updated": "{} stays the same on every pass. A line that updates it, or that keeps a "
        "running total, is missing from the loop.",
        "counted from 1": "{} leaves out the first: Python counts from 0, and not from 1.",
    },
    3: {
        "misplaced factor": "{} is applied to the result, where it belongs inside the calculation.",
        "missing argument": "{} is missing an argument.",
        "position for value": "{} is a position in a list, where the value there is needed.",
        "wrong variable": "{} is the wrong variable to use here.",
        "entry for whole": "{} picks out one entry, where the whole is needed.",
        "not drawn": "{} is only a mean, where the number should be drawn at random.",
        "wrong target": "The result is stored in {}, which is the wrong variable.",
        "wrong entry": "{} picks the wrong entry.",
        "wrong text": "{} is the wrong name here, or is misspelt.",
        "starting value": "{} is the wrong value to start from.",
    },
    3.2: {
        "wrong number": "{} is the wrong value here.",
        "fixed number": "{} is a fixed number, where the value should come from the inputs.",
    },
    3.5: {
        "missing line": "A line is missing after {}: one more change has to be made there.",
        "complement": "{} is the chance or share of the opposite of what is needed.",
        "size or sign": "{} can be negative, and only its size should count.",
        "rate for risk": "{} is used as a risk, but a rate times a time is not yet a risk.",
    },
    4: {
        "off by one": "{} is out by one.",
        "missing factor": "{} is missing a factor: it should be multiplied by something more.",
        "missing divisor": "{} is missing a division.",
        "square or root": "{} is on the wrong scale: a square or a root is missing, or unwanted.",
        "log or exp": "{} is on the wrong scale: a log or an exp is missing, or unwanted.",
        "whole for entry": "{} holds several things, and just one of them is needed here.",
        "list for its length": "{} is the list itself, where the number of its entries is needed.",
        "many for one": "{} holds many values, where one number made from them is needed.",
        "steps for totals": "{} holds the separate steps, where their running total is needed.",
        "one too many": "{} has one entry too many, at its start or its end.",
        "order of entries": "{} has its entries in the wrong order for this job.",
        "not normalised": "{} doesn't add up to 1, and chances must.",
    },
    4.5: {"missing term": "{} is missing a term: something more should be added or taken away."},
    5: {
        "wrong quantity": "{} is not the quantity that is needed here.",
        "wrong formula": "{} should give {}, but it gives something else.",
    },
}
RANKS = {kind: rank for rank, kinds in _BY_RANK.items() for kind in kinds}
SENTENCES = {kind: words for kinds in _BY_RANK.values() for kind, words in kinds.items()}
PLAIN_SLIP = 1  # up to this rank, an edit that passes is no coincidence
FAR_FETCHED = 4  # from this one, it adds something, which could as well be added elsewhere

# "what was written -> one mend; another". On the left, `a`, `b` and `c` stand for anything, and
# `formula_slips._roles` defines the other words. On the right, a word in capitals stands for each
# term of that sort in the student's code, in turn.
REWRITES = {
    "// for /": ["a // b -> a / b"],
    "past the end": ["a[len(b)] -> a[-1]"],
    "missing *": ["x(a) -> x * a"],
    "function not called": ["attribute -> attribute()", "function -> function(rng)"],
    "operator": [
        "a + b -> a - b; a * b",
        "a - b -> a + b; a / b",
        "a * b -> a / b; a + b; (1.0 * a) ** b",
        "a / b -> a * b; a - b",
        "a ** b -> a * b",
        "a % b -> a / b",
    ],
    "missing condition": ["test -> test and NUMBER > 0"],
    "not drawn": ["mean -> rng.exponential(mean); rng.poisson(mean)"],
    "and or or": ["a & b -> a | b", "a | b -> a & b"],
    "comparison": ["not a -> a"],
    "wrong way round": [
        "a - b -> b - a",
        "a ** b -> (1.0 * b) ** a",
        "a if b else c -> c if b else a",
    ],
    "draw used twice": ["[draw] * a -> [draw for _ in range(a)]"],
    "keys for values": ["table -> table.items(); list(table.values())"],
    "missing copy": ["shared -> shared.copy()"],
    "list for array": ["xs -> _np.array(xs)"],
    "sign": ["-a -> a", "product -> -product"],
    "upside down": ["1 / a -> a", "a / b -> b / a", "product -> 1 / product"],
    "counted from 1": ["range(1, a) -> range(a)", "xs[1] -> xs[0]"],
    "position for value": ["position -> LIST[position]"],
    "entry for whole": ["a[b] -> a"],
    "starting value": ["[] -> [0]; [NUMBER]; [DICT]", "[a] -> []"],
    "complement": ["1 - a -> a", "value -> 1 - value"],
    "off by one": ["x -> x + 1; x - 1"],
    "size or sign": ["value -> abs(value)"],
    "rate for risk": ["value -> 1 - _np.exp(-value)"],
    "missing factor": ["product -> product * 2; _modest(product * NUMBER)"],
    "missing divisor": ["product -> product / 2; product / NUMBER"],
    "square or root": ["value -> _np.sqrt(value); _modest(value * value)"],
    "log or exp": ["value -> _np.log(value); _np.exp(value)"],
    "whole for entry": ["xs -> xs[0]; xs[-1]", "a[b] -> a[0][b]; a[1][b]"],
    "list for its length": ["xs -> len(xs)"],
    "many for one": ["xs -> _np.sum(xs); _np.mean(xs); _np.max(xs); _np.min(xs)"],
    "steps for totals": ["xs -> _np.cumsum(xs)"],
    "one too many": ["xs -> xs[1:]; xs[:-1]"],
    "order of entries": [
        "xs -> xs[::-1]; _np.sort(xs); _np.sort(xs)[::-1]",
        "pairs -> sorted(pairs)",  # not any `xs`: sorting `itertools.count()` can't be stopped
    ],
    "not normalised": ["xs -> xs / _np.sum(xs)"],
    "missing term": ["total -> total + NUMBER; total - NUMBER; total + PRODUCT; total - PRODUCT"],
    "wrong quantity": [
        "formula -> NUMBER",
        "value -> _np.min(LIST); _np.max(LIST); _np.mean(LIST); _np.std(LIST)",
    ],
}

# Functions that are mistaken for each other.
FAMILIES = [
    "sum mean max min std var median cumsum trapezoid prod argmax argmin len",
    "any all mean sum",
    "log log10 log2 log1p exp expm1 sqrt",
    "pmf logpmf cdf sf pdf logpdf",
    "random standard_normal normal uniform exponential poisson binomial negative_binomial",
    "quantile percentile",
    "maximum minimum",
    "round int floor ceil abs",
    "append extend remove pop",
    "keys values items",
    "sort argsort",
]
