"""The library's messages name the command's flags. This spells each as the keyword that does the same in Python."""

import re

# The flags whose keyword is not simply their name with underscores.
_RENAMED = {
    "resume": 'if_exists="resume"',
    "overwrite": 'if_exists="overwrite"',
    "mesh": "meshes=",
    "upright": "upright=True",
}

# Only these two flags take a word. After any other, a word is part of the sentence.
_FLAG = re.compile(
    r"(?<!\S)--(?:(?P<choice>method|backend) (?P<word>[a-z-]+)|(?P<name>[a-z][a-z-]*)(?: (?P<number>\d+|N)\b)?)"
    r"(?=[\s,;]|$)"
)

# What follows the name of a command is meant for a shell.
_COMMAND = re.compile(r"\b(?:terrazzo \w+|convert|npm install) --")


def _keyword(flag: re.Match[str]) -> str:
    if flag["choice"]:
        return f'{flag["choice"]}="{flag["word"]}"'
    if flag["name"] in _RENAMED:
        return _RENAMED[flag["name"]]
    name = flag["name"].replace("-", "_")
    if name.startswith("no_"):
        return f"{name.removeprefix('no_')}=False"
    return f"{name}={flag['number'] or ''}"


def with_keywords(message: str) -> str:
    # A message begins with the names of its files, which stay as they are.
    files, colon, cause = message.rpartition(": ")
    command = _COMMAND.search(cause)
    end = command.start() if command else len(cause)
    return files + colon + _FLAG.sub(_keyword, cause[:end]) + cause[end:]
