"""The column names that exports usually have. Of two columns for a field, the earlier name wins."""

import re

_NAMES = {
    "time": """timestamp time datetime transacttime transactiontime eventtime tradetime exectime
        executiontime filltime matchtime ordertime entrytime quotetime ts eventtimestamp
        tradetimestamp ordertimestamp quotetimestamp executedat createdat created createtime
        receivedtime receivetime received receivedat arrivaltime entered enteredat submitted
        submittedat submittime updatetime updatedat sendingtime exchangetime localtime timeofday
        when epoch tradedatetime orderdatetime 時間 时间 成交時間 成交时间""",
    "sequence": """seq seqno seqnum sequenceno sequencenumber msgseqnum eventseq eventno
        eventnumber 序號 序号""",
    "date": "date tradedate tradingdate businessdate orderdate quotedate eventdate day 日期",
    "symbol": """symbol stockcode stock ticker ric sym securitycode instrumentcode code security
        instrument securityid instrumentid stockid stockno stocksymbol sehkcode
        股票代號 股票代码 股份代號 股份代码 證券代號 证券代码 代號 代码""",
    "action": """action event eventtype msgtype messagetype exectype recordtype orderevent
        orderaction operation op message msg request requesttype activity transactiontype
        eventname actiontype 動作 动作""",
    "status": """status ordstatus orderstatus state orderstate tradestatus result outcome response
        ack tradingstatus tradingstate marketstatus marketstate 狀態 状态""",
    "id": """orderid id order orderno ordernumber ordernum orderref orderreference ordid oid ref
        reference 訂單編號 订单编号 訂單號 订单号""",
    "request": "clordid clientorderid clientorderref clientref requestid neworderid newid",
    "previous": """origclordid origorderid originalorderid origid originalid previousid prevorderid
        previousorderid origclientorderid replaces""",
    "client": """client clientid clientcode account accountid acct accountno accountcode customer
        customerid participant participantid user userid member memberid firm firmid trader
        traderid party owner sendercompid clientname 客戶 客户 客戶編號 客户编号""",
    "name": "name",
    "side": "side buysell bs direction orderside buyorsell way 買賣 买卖 方向",
    "qty": """qty quantity orderqty orderquantity size shares volume ordersize totalqty origqty
        originalqty vol noofshares numshares 數量 数量 股數 股数""",
    "price": "price px prc 價格 价格",
    "limit": "limit limitprice limitpx lmt lmtprice lmtpx orderprice 限價 限价",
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
    "cancelled_qty": "cancelledqty canceledqty cancelqty cxlqty",
    "reason": "reason rejectreason cancelreason text",
    "buy": """buyorderid buyorder buyid buyordid buyclordid buyerorderid buyerorder buysideorderid
        buyorderno buyorderref buyref bidorderid buyoid buy 買單 买单""",
    "sell": """sellorderid sellorder sellid sellordid sellclordid sellerorderid sellerorder
        sellsideorderid sellorderno sellorderref sellref askorderid offerorderid selloid sell
        賣單 卖单""",
    "buyer": "buyer buyclient buyerid buyclientid buyerclient buyaccount 買方 买方",
    "seller": "seller sellclient sellerid sellclientid sellerclient sellaccount 賣方 卖方",
    "contra": "contraorderid contraorder counterorderid counterpartyorderid contraid",
    "trade_id": """tradeid matchid trdmatchid crossid dealid tradeno traderef tradenumber matchno
        trade 成交編號 成交编号""",
    "exec_id": "execid executionid fillid",
    "changes": "execrefid reftradeid origtradeid originaltradeid refid",
    "last_qty": """lastqty lastshares fillqty tradeqty execqty tradedqty tradequantity fillquantity
        executedqty executedquantity executionqty matchqty tradesize fillsize 成交量 成交數量""",
    "last_price": """lastpx lastprice fillprice tradeprice execprice executionprice tradedprice
        executedprice matchprice fillpx tradepx execpx crossprice 成交價 成交价""",
    "report_time": """reporttime reportedtime reportedat reported tradereporttime reportingtime
        reporttimestamp""",
    "bid": "bid bidprice bidpx bestbid bestbidprice bid1 bidprice1 買入價 买入价 買價 买价",
    "ask": """ask askprice askpx bestask bestaskprice offer offerprice offerpx bestoffer
        bestofferprice ask1 askprice1 賣出價 卖出价 賣價 卖价""",
    "day_high": "dayhigh high highprice highpx todayhigh 最高價 最高价",
    "day_low": "daylow low lowprice lowpx todaylow 最低價 最低价",
    "lot": "lot lotsize boardlot boardlotsize roundlot lots sharesperlot 每手股數 每手股数 每手",
    "kind": "instrumenttype securitytype instrumentkind producttype assettype",
    "tick": "tick ticksize",
    "spreads": "spreads spreadtable ticktable",
    "previous_close": "previousclose prevclose priorclose lastclose",
    "tier": """tier clienttier clienttype category clientcategory profile memberprofile flowtype
        segment classification class 類別 类别""",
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
    for place, name in enumerate([field.replace("_", ""), *names.split()])
    # A column called `source` is more often a feed or a system, and `request` an action.
    if (field, name) not in (("source", "source"), ("request", "request"), ("kind", "kind"))
}

VAGUE = {
    "type": ("action", "order_type", "tier", "kind", "side"),
    "kind": ("action", "order_type", "kind", "tier"),
    "action": ("action", "side"),
    "source": ("source",),
    "instruction": ("action", "peg", "order_type", "side"),
}
"""Names that only the column's values can settle."""

_UNIT = re.compile(r"(hkd|hkt|utc|gmt|hk|ms|us|ns|shares)$")
_ASIDE = re.compile(r"[(\[][^)\]]*[)\]]")
_NOT_A_LETTER = re.compile(r"[\W_]+")


def plain(text: str) -> str:
    """Without case, spaces or punctuation."""
    return _NOT_A_LETTER.sub("", text.casefold())


def usual_name(header: str) -> str:
    """The header as `USUAL` has it, leaving out a unit such as "(HKD)" or "_utc"."""
    name = plain(_ASIDE.sub("", header[:200]))
    return name if name in USUAL or name in VAGUE else _UNIT.sub("", name)
