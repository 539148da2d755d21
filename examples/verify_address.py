"""Proves an email address or a phone number through Countersign. Needs only Python 3.

    COUNTERSIGN_KEY=csk_... python3 verify_address.py ada@example.com
"""

import json
import os
import sys
import urllib.error
import urllib.request

API = os.environ.get("COUNTERSIGN_URL", "http://localhost:3000") + "/api/v1"
KEY = os.environ["COUNTERSIGN_KEY"]


class Problem(Exception):
    """A refusal. `code` is for your program, and the message is for the person."""

    def __init__(self, body: dict) -> None:
        super().__init__(body["detail"])
        self.code: str = body["code"]


def post(path: str, body: dict) -> dict:
    headers = {"Authorization": f"Bearer {KEY}", "Content-Type": "application/json"}
    request = urllib.request.Request(API + path, json.dumps(body).encode(), headers)
    try:
        with urllib.request.urlopen(request, timeout=10) as response:
            return json.load(response)
    except urllib.error.HTTPError as error:
        raise Problem(json.load(error)) from None


def verify(typed: str) -> str:
    """Asks until the code is right. Returns the proved address, in its standard spelling."""
    verification = post("/verifications", {"to": typed})
    while True:
        code = input(f"Code sent to {verification['to']}: ")
        try:
            return post(f"/verifications/{verification['id']}/check", {"code": code})["to"]
        except Problem as problem:
            if problem.code not in ("code-wrong", "code-shape"):
                raise
            print(problem)


if __name__ == "__main__":
    try:
        print("Proved:", verify(sys.argv[1]))
    except Problem as problem:
        sys.exit(str(problem))
