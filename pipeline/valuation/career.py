"""What a career's pay builds up by each exit: final average salary, and the accounts in her name."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from pipeline.plans.rules import Rules
from pipeline.valuation.past_pay import PastPay
from pipeline.valuation.teachers import Floats
from pipeline.valuation.terms import Terms

#: The share of pay that goes into an account, from the rules, the year's pay and the service at its start.
ShareOfPay = Callable[[Rules, Floats, Floats], Floats]


@dataclass(frozen=True)
class Career:
    """`pay` and all results are by year from this one (rows) and by teacher; `service` is today's."""

    terms: Terms
    service: Floats
    past: PastPay
    pay: Floats

    def final_average_salary(self) -> Floats:
        years_back, average = len(self.past.full_time), self.terms.rules.average_pay
        pay = self._pensionable(np.concatenate([self.past.full_time, self.pay]), -years_back)
        # Years of service count as consecutive across a break.
        broken = np.flatnonzero(self.past.has_break)
        earlier = pay[:years_back, broken]
        pay[:years_back, broken] = np.take_along_axis(
            earlier, np.argsort(earlier > 0, axis=0, stable=True), 0
        )
        years = np.arange(1, len(self.pay) + 1)[:, None]
        return average.running(pay, self.service + years if average.years_with_service else years, years_back)

    def refundable(self) -> Floats:
        """Her refundable contributions, with the interest that the plan pays."""
        return self._account(Rules.refundable_rate, lambda rules: rules.refund.interest)

    def paid_in(self) -> Floats:
        """All her contributions, with interest at the discount rate."""
        return self._account(_member_share, lambda _: self.terms.discount)

    def cash_balance(self) -> Floats:
        return self._account(_cash_balance_share, self.terms.interest_credit_under)

    def _pensionable(self, pay: Floats, first_year: int) -> Floats:
        """`pay` under the plan's cap, where its first row is `first_year` years from this one."""
        if self.terms.rules.pay_cap is None:
            return pay
        years = self.terms.today.year + first_year + np.arange(len(pay))[:, None]
        return self.terms.rules.pensionable_pay(pay, years, self.terms.inflation)

    def _account(self, share: ShareOfPay, interest: Callable[[Rules], float]) -> Floats:
        """The balance at each exit. Each past year is paid in, and earns interest, under its own law."""
        terms, earned = self.terms, self._pensionable(self.past.earned, -len(self.past.earned))
        rest_of_year = 1 - terms.basis.pay_timing.years_into_year

        def deposits(rules: Rules, pay: Floats, past_years: slice | None = None) -> Floats:
            if rules.contribution.rate is not None and rules.cash_balance is None:
                rate = share(rules, np.zeros(1), np.zeros(1))
            elif past_years:
                rate = share(rules, pay, self.past.service[past_years])
            else:
                rate = share(rules, pay, self.service + np.arange(len(pay))[:, None])
            return pay * (rate * (1 + interest(rules)) ** rest_of_year)

        balance, start = np.zeros(len(self.service)), 0
        for rules, years in groupby(map(terms.rules_of_past_year, range(len(earned), 0, -1))):
            span = slice(start, start + len(list(years)))
            for deposit in deposits(rules, earned[span], span):
                balance *= 1 + interest(rules)
                balance += deposit
            start = span.stop
        balances = deposits(terms.rules, self._pensionable(self.pay, 0))
        for at_exit in balances:
            at_exit += balance * (1 + interest(terms.rules))
            balance = at_exit
        return balances


def _member_share(rules: Rules, pay: Floats, service: Floats) -> Floats:
    return rules.contribution.rate_for(pay, service)


def _cash_balance_share(rules: Rules, pay: Floats, service: Floats) -> Floats:
    credit = rules.cash_balance.pay_credit(service) if rules.cash_balance else 0
    return rules.contribution.rate_for(pay, service) + credit
