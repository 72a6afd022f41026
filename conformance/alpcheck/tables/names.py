"""The column names that exports usually have. Of two columns for a field, the earlier name wins."""

import re

from alpcheck.tables import chinese

_NAMES = {
    "time": """timestamp time datetime transacttime transactiontime eventtime tradetime exectime
        executiontime filltime matchtime ordertime entrytime quotetime ts eventtimestamp
        tradetimestamp ordertimestamp quotetimestamp executedat createdat created createtime
        receivedtime receivetime received receivedat arrivaltime entered enteredat submitted
        submittedat submittime sendingtime exchangetime localtime timeofday
        when epoch tradedatetime orderdatetime""",
    "sequence": """seq seqno seqnum sequenceno sequencenumber msgseqnum eventseq eventno
        eventnumber""",
    "zone": "gmtoffset utcoffset timezone tz tzoffset",
    "date": "date tradedate tradingdate businessdate orderdate quotedate eventdate day",
    "symbol": """symbol stockcode stock ticker ric sym securitycode instrumentcode code security
        instrument securityid instrumentid stockid stockno stocksymbol sehkcode""",
    # Alone it is the action. It is a field of its own beside FIX's MsgType.
    "exec_type": "",
    "action": """action event eventtype msgtype messagetype exectype recordtype orderevent
        orderaction operation op message msg request requesttype activity transactiontype
        eventname actiontype""",
    "status": """status ordstatus orderstatus state orderstate tradestatus result outcome response
        ack tradingstatus tradingstate marketstatus marketstate""",
    "id": """orderid id order orderno ordernumber ordernum orderref orderreference ordid oid ref
        reference""",
    "request": "clordid clientorderid clientorderref clientref requestid neworderid newid",
    "previous": """origclordid origorderid originalorderid origid originalid previousid prevorderid
        previousorderid origclientorderid replaces""",
    "client": """client clientid clientcode account accountid acct accountno accountcode customer
        customerid participant participantid user userid member memberid firm firmid trader
        traderid party owner sendercompid clientname""",
    "name": "name",
    "side": "side buysell bs direction orderside buyorsell way",
    "qty": """qty quantity orderqty orderquantity size shares volume ordersize totalqty origqty
        originalqty vol noofshares numshares""",
    "price": "price px prc",
    "limit": "limit limitprice limitpx lmt lmtprice lmtpx orderprice",
    "new_qty": "newqty newquantity amendedqty amendqty newsize",
    "new_limit": "newlimit newprice newlimitprice amendedprice amendprice",
    "order_type": "ordertype ordtype pricetype",
    "peg": "peg pegtype pegged pegto peggedto peginstruction peginst pegging execinst",
    "peg_offset": "pegoffset pegoffsetvalue pegdifference offset",
    "tif": "tif timeinforce validity duration",
    "min_qty": """minqty minquantity minimumqty minimumquantity minsize minimumsize minfill
        minfillqty minfillsize minimumfill minimumfillsize minexecqty minexecutionqty maq meq mes
        minimum min""",
    "capacity": "capacity agencyprincipal tradingcapacity principalagency cap",
    "fix_capacity": "ordercapacity rule80a",
    "expire": "expire expiretime expiry expirytime expires expiresat expiration goodtill gtd",
    "crossing": "crossing crossingindicator crossindicator crossingind indicator",
    "min_qty_per_contra": "minqtypercontra percontra",
    "cancel_below_min": "cancelbelowmin",
    "display_qty": "displayqty displayquantity displaysize maxfloor display",
    "conditional": "conditional isconditional",
    "meets_conditional": "meetsconditional matchinst",
    "firm_up": "firmup firmupof firmupid conditionalid",
    "source": "ordersource",
    "alert": "alert alertid",
    "cancel_time": "canceltime cancelledtime canceledtime cancelledat canceledat cxltime",
    "update_time": """updatetime updatedat lastupdatetime lastupdate lastupdated
        lastupdatedat lastupdatedtime lastmodified lastmodifiedtime modifiedtime modifiedat
        lastchangetime lasteventtime lastactivitytime statustime updated
        更新時間 更新时间 最後更新時間 最后更新时间""",
    "amendments": "amendcount amendmentcount numamends replacecount amended isamended",
    "version": "orderversion revision",
    "cancelled_qty": "cancelledqty canceledqty cancelqty cxlqty",
    "filled": "cumqty filledqty filledquantity cumulativeqty cumquantity totalfilled qtyfilled",
    "leaves": "leavesqty leavesquantity remainingqty remainingquantity openqty openquantity",
    "reason": "reason rejectreason cancelreason text",
    "buy": """buyorderid buyorder buyid buyordid buyclordid buyerorderid buyerorder buysideorderid
        buyorderno buyorderref buyref bidorderid buyoid buy""",
    "sell": """sellorderid sellorder sellid sellordid sellclordid sellerorderid sellerorder
        sellsideorderid sellorderno sellorderref sellref askorderid offerorderid selloid sell""",
    "buyer": "buyer buyclient buyerid buyclientid buyerclient buyaccount",
    "seller": "seller sellclient sellerid sellclientid sellerclient sellaccount",
    "contra": "contraorderid contraorder counterorderid counterpartyorderid contraid",
    "trade_id": """tradeid matchid trdmatchid crossid dealid tradeno traderef tradenumber matchno
        trade""",
    "exec_id": "execid executionid fillid",
    "changes": "execrefid reftradeid origtradeid originaltradeid refid",
    "last_qty": """lastqty lastshares fillqty tradeqty execqty tradedqty tradequantity fillquantity
        executedqty executedquantity executionqty matchqty tradesize fillsize""",
    "last_price": """lastpx lastprice fillprice tradeprice execprice executionprice tradedprice
        executedprice matchprice fillpx tradepx execpx crossprice""",
    "report_time": """reporttime reportedtime reportedat reported tradereporttime reportingtime
        reporttimestamp""",
    "bid": "bid bidprice bidpx bestbid bestbidprice bid1 l1bidprice bidprice1",
    "ask": """ask askprice askpx bestask bestaskprice offer offerprice offerpx bestoffer
        bestofferprice ask1 l1askprice askprice1""",
    "day_high": "dayhigh high highprice highpx todayhigh",
    "day_low": "daylow low lowprice lowpx todaylow",
    "lot": "lot lotsize boardlot boardlotsize roundlot lots sharesperlot",
    "kind": "instrumenttype securitytype instrumentkind producttype assettype",
    "tick": "tick ticksize",
    "spreads": "spreads spreadtable ticktable",
    "previous_close": "previousclose prevclose priorclose lastclose",
    "tier": """tier clienttier clienttype category clientcategory profile memberprofile flowtype
        segment classification class""",
    "avoid_tiers": """avoidtiers avoidtier avoid excludedtiers excludetiers blockedtiers blocktiers
        optouttiers avoidedtiers tierexclusions""",
    "target_tiers": "targettiers targetprofiles targetprofile allowedtiers",
    "avoid_clients": """avoidclients avoidclient excludedclients excludeclients blockedclients
        blockclients avoidedclients exclusions blocklist""",
    "qualified": "qualified qualifiedinvestor isqualified professionalinvestor qi eligible",
    "opted_out": "optedout optout isoptedout",
    "opted_in": "optedin optin",
    "self_match": "selfmatch selfcross selftrade",
    "prevent_self_match": "selfmatchprevention selftradeprevention smp stp preventselfmatch",
    "broker_priority": "brokerpriority",
    "default_peg": "defaultpeg",
    "default_min_qty": "defaultminqty",
    "max_qty": "maxqty maxordersize maxsize",
    "alert_max_notional": "alertmaxnotional",
    "alert_aggregate": "alertaggregate",
    "own_group": "owngroup operatorgroup affiliate house isprincipal principal proprietary",
}

FIELDS = tuple(_NAMES)

USUAL = {
    name: (field, place)
    for field, names in _NAMES.items()
    for place, name in enumerate(
        f"{field.replace('_', '')} {names} {chinese.NAMES.get(field, '')}".translate(
            chinese.SIMPLIFIED
        ).split()
    )
    # A column called `source` is more often a feed or a system, and `request` an action.
    if (field, name) not in (("source", "source"), ("request", "request"), ("kind", "kind"))
}

VAGUE = {
    "type": ("action", "order_type", "tier", "kind", "side"),
    "类型": ("action", "order_type", "tier", "kind", "side"),
    "kind": ("action", "order_type", "kind", "tier"),
    "action": ("action", "side"),
    "source": ("source",),
    "instruction": ("action", "peg", "order_type", "side"),
}
"""Names that only the column's values can settle."""

_UNIT = re.compile(r"(hkd|hkt|utc|gmt|hk|ms|us|ns|shares)$")
_ASIDE = re.compile(r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]")
_SCRIPTS = re.compile(r"[0-9a-z]+|[^0-9a-z]+")
_NOT_A_LETTER = re.compile(r"[\W_]+")


def plain(text: str) -> str:
    """Without case, spaces or punctuation, and in simplified characters."""
    return _NOT_A_LETTER.sub("", text.casefold()).translate(chinese.SIMPLIFIED)


def in_each_language(name: str) -> list[str]:
    """A plain name, and its Chinese and English halves if it has both."""
    return [name] if name.isascii() else [name, *sorted(_SCRIPTS.findall(name), reverse=True)]


def usual_name(header: str) -> str:
    """The header as `USUAL` has it, leaving out a unit such as "(HKD)" or "_utc"."""
    name = plain(_ASIDE.sub("", header[:200]))
    names = (each for half in in_each_language(name) for each in (half, _UNIT.sub("", half)))
    return next((each for each in names if each in USUAL or each in VAGUE), name)
