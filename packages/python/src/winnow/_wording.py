"""The program's advice, which quotes YAML and commands, in Python's terms."""

import re

# The keys that are arguments themselves and that advice gives a value. Others are keys of a dict.
ARGUMENTS = {"method", "simulator", "outputs", "data", "after_end", "start_date", "seed", "audit"}
ARGUMENTS |= {"days_per_step", "minimise", "maximise", "levers", "joint_series", "inputs"}
WORDS = {"true": "True", "false": "False", "low": "low", "high": "high"}
CALLS = {"project": "study.project()", "decide": "study.decide()", "predict": "study.predict()"}
CALLS |= {"run": "winnow.run()", "check": "winnow.check()", "simulate": "winnow.simulate()"}


def as_value(yaml: str) -> str:
    """Its words get quotes."""
    word = r'"[^"]*"|\b[A-Za-z_][\w.]*(?:\[[^]]*\])?'
    return re.sub(word, lambda one: WORDS.get(one[0], '"' + one[0].strip('"') + '"'), yaml)


def as_argument(key: str, yaml: str) -> str:
    return f"{key}={as_value(yaml)}" if key in ARGUMENTS else f'"{key}": {as_value(yaml)}'


def reworded(message: str) -> str:
    """What a model said when it failed is left as it is."""
    own, mark, models = message.partition("Traceback")
    own = re.sub(r"'([a-z_]+):'", r"'\1'", own)
    own = re.sub(r"'(\w+):\s+([^']+)'", lambda one: as_argument(one[1], one[2]), own)
    own = re.sub(r"\{[a-z_]+:\s[^{}]*\}", lambda one: as_value(one[0]), own)
    own = re.sub(r"--set\s+simulator\.OPTION=value", 'simulator={"constants": {NAME: value}}', own)
    own = re.sub(r"--set\s+(\w+)=(\w+)", lambda one: as_argument(one[1], one[2]), own)
    own = re.sub(r"--([a-z]+)\s(regression|weights|filter)\b", r'\1="\2"', own)
    own = re.sub(r"(?<![\w-])--(?!set\b)([a-z]+)", r"'\1'", own)
    own = re.sub(rf"('?)winnow\s+({'|'.join(CALLS)})\b\1", lambda one: CALLS[one[2]], own)
    own = re.sub(r"run(\s+the\s+same\s+)command", r"make\1call", own)
    return re.sub(r"(he\s+same\s+)command", r"\1call", own) + mark + models
