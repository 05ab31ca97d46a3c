"""What Python's commonest error messages mean, in a beginner's words."""

import re
from collections.abc import Mapping
from typing import Any

_NUMBER = r"'(?:numpy\.)?(?:int|float)\d*'"
_FUNCTION = "'(?:builtin_function_or_method|method|function)'"

# Sought in the message, and on the next line the code that raised it. The first to match is used.
_CERTAIN = {
    f"{_FUNCTION} object is not subscriptable": "A function is called with round brackets, and "
    "not square ones.",
    _FUNCTION: "A function needs brackets after it to be called, as in `rng.random()`.",
    f"{_NUMBER} object is not callable": "A number is followed by a bracket. Either a `*` is "
    "missing, or a variable has taken the name of a function, such as `sum` or `min`.",
    "'(dict|list|numpy.ndarray)' object is not callable": "An entry is picked with square "
    "brackets, and not round ones.",
    "'module' object is not callable": "That is a module. Call one of the functions inside it.",
    f"{_NUMBER} object is not iterable": "That is one number, where several are needed. To repeat "
    "something n times, loop over `range(n)`.",
    f"{_NUMBER} object (is not subscriptable|does not support item)|index to scalar variable"
    f"|object of type {_NUMBER} has no len": "That is one number, so it has no entries.",
    "cannot unpack non-iterable|values to unpack": "The names on the left don't match the number "
    "of values on the right. A loop over a dict gives its keys alone, unless you use `.items()`.",
    "tuple indices must be|'tuple' object has no attribute|for .*: 'tuple' and|and 'tuple'\n": (
        "That is several values at once, as when a function returns two. Give each its own name, "
        "as in `a, b = ...`."
    ),
    "'(list|numpy.ndarray|dict)' object cannot be interpreted as an integer": "That is many "
    "values, where a count is needed. `len` says how many there are.",
    r"'(numpy\.)?float\d*' object cannot be interpreted as an integer": "A count must be a whole "
    "number, and this isn't one. `/` never gives a whole number.",
    "expected a sequence of integers": "An argument has been taken for `size`, the number of "
    "draws. That doesn't come first, as it does in R; for one draw, leave it out.",
    "missing \\d+ required positional|positional arguments? but": "The call doesn't give the "
    "arguments that the function takes. Compare it with that function's `def` line.",
    r"truth value of an.*\n.*(?<![\w.])(max|min|any|all|sorted)\(": "Python's own `max`, `min` and "
    "the like can't compare whole arrays, or the rows of a table. NumPy's can: `np.max` searches a "
    "table, and `np.maximum` compares two arrays entry by entry.",
    r"truth value of an.*\n.*( and | or |[<>].*[<>])": "`and`, `or` and `a < b < c` need one True "
    "or False, and an array holds many. Join comparisons of arrays with `&` or `|`, each in its "
    "own brackets.",
    "truth value of an": "An `if` or a `while` needs one True or False, but something here is an "
    "array, which gives one for each entry. Should it be a single number?",
    "math range error|too large to convert|[Rr]esult (out of range|too large)": "A number here is "
    "too large for the computer to hold.",
    "math domain error": "That is the log of 0, or the log or root of a negative number.",
    "ufunc 'bitwise_(and|or)'|for [&|]:": "`&` and `|` are done before `<` and `>`, so each "
    "comparison needs its own brackets.",
    "can't multiply sequence|for [-+/*].*'str'": "Something here is a list or text, where a number "
    "or an array is needed. `np.array` makes an array of a list; a dict's keys are text.",
    "for [-/*].*'list'|between instances of .*'list'"
    "|'list' object has no attribute '(arg)?(max|min|mean|sum|std)'": "A list can't do an array's "
    "arithmetic. Make it an array first, with `np.array`.",
    "'dict_(values|keys|items)'": "A dict's keys and values aren't a list until you put them in "
    "`list(...)`.",
    "^None\n": "None is being looked up, and is no key. If it means that nothing more can "
    "happen, test for it first, and stop.",
    "'NoneType'": "Something here is None, which is what a function gives without a `return`.",
    "cannot access local variable": "That variable has no value yet, since no line that sets it "
    "has run. Give it a starting value inside the function, before any loop or `if`.",
    "is not defined": "Check the spelling, and that you have run the cells above.",
}
_LIKELY = {
    IndexError: "There is no such entry. A list of n entries runs from `[0]` to `[n - 1]`.",
    KeyError: "The dict has no such key. Check its spelling and its capitals.",
    ZeroDivisionError: "With these inputs the divisor is 0. Deal with that case before dividing.",
}


def meaning(
    error: BaseException,
    code: str,
    arguments: Mapping[str, Any],
    usual: Mapping[type[BaseException], str],
) -> str:
    """What `error` in this `code` says for certain, or else the exercise's `usual` cause of it."""
    if type(error) is NameError:
        for name, value in arguments.items():
            if isinstance(value, dict) and error.name in value:
                entry = f'{name}["{error.name}"]'
                return f"`{error.name}` is a key of `{name}`, and not a variable: write `{entry}`."
    for pattern, words in _CERTAIN.items():
        if re.search(pattern, f"{error}\n{code}"):
            return words
    for kind, words in usual.items():
        if isinstance(error, kind):
            return f"In this exercise, the usual mend is this. {words}"
    return next((words for kind, words in _LIKELY.items() if isinstance(error, kind)), "")
