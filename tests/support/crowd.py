"""Many clients that edit the same few records at once, through the API."""

import random
import re
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

CLIENTS, EDITS, RECORDS = 20, 2_000, 100
# Someone else was first; or the station was held for too long. Nothing was saved.
_AGAIN = (412, 423)
_SENSE = re.compile(r"<sense>(\d+) (\S+)</sense>")


class Crowd:
    """Each edit adds one to a record's counter, and signs it. So an edit that is lost, or made twice, shows."""

    def __init__(self, apis):
        self._apis = apis
        self.statuses, self.acknowledged = [], []

    def edit(self):
        with ThreadPoolExecutor(CLIENTS) as pool:
            list(pool.map(self._client, range(CLIENTS)))

    def faults(self):
        found = [
            f"{count} answers were {it}" for it, count in Counter(self.statuses).items() if it not in (200, *_AGAIN)
        ]
        for record in (f"e{number}" for number in range(RECORDS)):
            edits = sorted(each[1:] for each in self.acknowledged if each[0] == record)
            revisions = self._apis[-1].ask("GET", f"records/{record}/history?limit=1000").json["items"]
            kept = [(int(it[1]), it[2]) for each in reversed(revisions) if (it := _SENSE.search(each["xml"]))]
            now = _SENSE.search(self._apis[0].ask("GET", f"records/{record}").text)
            if kept[1:] != edits or int(now[1]) != len(edits):
                found.append(f"{record} has {kept[1:]}, and should have {edits}")
        return found

    def _client(self, number):
        api, chance = self._apis[number % len(self._apis)], random.Random(number)
        for turn in range(EDITS // CLIENTS):
            record = f"e{chance.randrange(RECORDS)}"
            while self._attempt(api, record, f"{number}.{turn}") in _AGAIN:
                time.sleep(chance.random() / 20)

    def _attempt(self, api, record, signature):
        answer = api.ask("GET", f"records/{record}")
        if answer.status == 200:
            count = int(_SENSE.search(answer.text)[1]) + 1
            body = _SENSE.sub(f"<sense>{count} {signature}</sense>", answer.text)
            answer = api.ask("PUT", f"records/{record}", body, If_Match=answer.etag)
            self.acknowledged += [(record, count, signature)] * (answer.status == 200)
        self.statuses.append(answer.status)
        return answer.status
