"""The words and codes that exports use for sides, pegs, events and the like."""

from collections.abc import Mapping

from alpcheck.tables import chinese
from alpcheck.tables.names import in_each_language, plain

_EVENTS = {
    "new": "new neworder newordersingle nos d n add enter entry submit insert create order place",
    "accepted": """accepted accept ack acked acknowledged newack open live active working resting
        booked ok 0""",
    "rejected": "rejected reject rej newreject orderrejected 8",
    "amend": """amend amendment modify replace change update cancelreplace amendrequest
        replacerequest modifyrequest ordercancelreplacerequest amendorder modifyorder mod g m""",
    "amended": "amended modified replaced changed amendack replaceack 5",
    "cancel": "cancel cxl cancelrequest cancelorder ordercancelrequest delete remove withdraw c x",
    "cancelled": """cancelled canceled cancellation cancelack deleted removed withdrawn expired
        expire expiry doneforday unsolicitedcancel ioccancel killed lapsed 4 3""",
    "refused": """refused cancelreject cancelrejected amendreject amendrejected replacereject
        replacerejected ordercancelreject 9""",
    "restated": "restated restate restatement partialcancel partiallycancelled",
    "force_cancel": "forcecancel forcecancelled operatorcancel",
    "pending": "pending pendingcancel 6",
    "trade": """trade traded fill filled execution executed exec match matched cross crossed
        f partialfill partiallyfilled partial partfilled fullfill done confirmed complete completed
        valid t 1 2""",
    "bust": "bust busted tradecancel tradecancelled tradebust void voided reversed h",
    "correct": "correct corrected correction tradecorrect tradecorrection",
    "report": "report reported tradereport",
    "invited": "invited invite invitation firmuprequest notification",
    "routed": "routed route",
    "pulled": "pulled pull",
    "exchange_fill": "exchangefill",
    "quote": "quote bbo nbbo marketdata q w",
    "closing_price": "closingprice",
    "status": "status securitystatus",
    "trading": "trading normal continuous resumed",
    "halted": "halted halt tradinghalt suspended",
    "vcm": "vcm coolingoff cooloff volatility",
    "closed": "closed marketclosed closure typhoon blackrainstorm",
    "suspend": "suspend",
    "resume": "resume",
    "other": """pendingnew pendingreplace pendingamend heartbeat clock reset auction mktcondition
        marketcondition settlementprice openinterest referencechange""",
}
_PEGS = {
    "near": "near neartouch nearside nearpeg passive primary primarypeg pegprimary r",
    "mid": "mid midpoint midprice middle midpeg pegmid midpointpeg peggedmid m",
    "far": "far fartouch farside farpeg aggressive marketpeg pegmarket p",
}
_WORDS: dict[str, dict[str, str]] = {
    "action": _EVENTS,
    "side": {
        "buy": "buy b 1 3 bid bestbid bought buyer by bot",
        "sell": "sell s 2 4 ask offer bestask bestoffer sold seller sl sld selllong longsell",
        "short_sell": """shortsell sellshort short ss sh 5 6 shortsale sellshortexempt sshort""",
    },
    "peg": _PEGS | {"far": _PEGS["far"] + " market", "": "no n false 0 unpegged nopeg limit"},
    "order_type": {
        **{peg: names.rsplit(" ", 1)[0] for peg, names in _PEGS.items()},
        "limit": "limit lmt lim l lo 2",
        "market": "market mkt mo 1",
        "pegged": "pegged peg p iceberg firm",
        "ioc": "ioc immediateorcancel",
        "fok": "fok fillorkill",
        "close": "moc marketonclose close 5",
        "conditional": "conditional",
    },
    "tif": {
        "day": "day d 0 gfd goodforday gtc 1 gtd gtt 6 goodtilldate goodtilltime goodtillcancel",
        "ioc": "ioc i 3 immediateorcancel fak fillandkill immediate",
        "fok": "fok 4 fillorkill",
        "close": "close moc 7 atc attheclose atclose marketonclose",
    },
    "capacity": {
        "agency": "agency agent a i w r client aotc individual risklessprincipal",
        "principal": "principal p g prop proprietary house deal",
    },
    "crossing": {
        "0": "0 donotcross", "1": "1 cancross", "2": "2 crossonly", "3": "3 crossmid",
        "4": "4 crossmidinternal", "5": "5", "6": "6 neartouch", "7": "7 neartouchinternal",
    },
    "source": {"direct": "direct directed d", "router": "router sor r"},
    "flag": {"true": "true t yes y 1 on x", "": "false f no n 0 off"},
    "self_match": {
        "allow": "allow allowed yes y true 1",
        "prevent": "prevent prevented block blocked no n false 0",
        "only": "only",
    },
    "kind": {
        "equity": "equity equities stock share shares cs commonstock ordinary reit eq",
        "etp": "etp etf fund",
        "warrant": "warrant war cbbc",
        "bond": "bond debt",
    },
    "tier": {
        "institution": """institution institutions institutional institutionalflow inst buyside
            institutionalinvestor i""",
        "broker": """broker brokers brokerdealer brokerdealerflow partnerbroker sellside bd dealer
            ii""",
        "aggregator": "aggregator aggregators",
        "liquidity_provider": "liquidityprovider liquidityproviders lp elp marketmaker mm",
        "principal": "principal prop proprietary house",
        "active_trader": "activetrader activetraders",
        "alp": "alp alps darkpool",
    },
}  # fmt: skip

VOCABULARIES = {
    name: {
        word: value
        for value, words in (*table.items(), *chinese.WORDS.get(name, {}).items())
        for word in words.translate(chinese.SIMPLIFIED).split()
    }
    for name, table in _WORDS.items()
}


class Words:
    """The usual words, and over them a mapping file's."""

    def __init__(self, mapped: Mapping[str, Mapping[str, str]]) -> None:
        self._mapped = mapped
        self._seen: dict[tuple[str, str], str | None] = {}

    def find(self, vocabulary: str, text: str) -> str | None:
        key = (vocabulary, text)
        if key not in self._seen:
            word = plain(text.removesuffix(".0"))
            usual = VOCABULARIES[vocabulary]
            meanings = {usual.get(half) for half in in_each_language(word)[1:]}
            meaning = usual.get(word, meanings.pop() if len(meanings) == 1 else None)
            found = self._mapped.get(vocabulary, {}).get(text.casefold(), meaning)
            if found is None and vocabulary == "action":
                found = usual.get(word.removeprefix("order").removesuffix("order"))
            self._seen[key] = found
        return self._seen[key]

    def read(self, vocabulary: str, text: str) -> str:
        found = self._seen.get((vocabulary, text)) or self.find(vocabulary, text)
        if found is None:
            raise ValueError(
                f"{text[:40]!r} is not a known {vocabulary}; "
                f"give its meaning under [values.{vocabulary}] in a --mapping file"
            )
        return found

    def flag(self, text: str, default: bool = False) -> bool:
        return bool(self.read("flag", text)) if text else default
