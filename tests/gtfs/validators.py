"""Two validators that share no code with timvs and work offline: gtfs-guru and tods-validate."""

from collections import Counter

import gtfs_guru
from tods_validate.api import validate_feed
from tods_validate.merge import merge_feeds


def errors(feed):
    """How often each kind of error occurs. The date keeps the answer the same from day to day."""
    return Counter(each.code for each in gtfs_guru.validate(str(feed), date="2027-01-04").errors())


def new_errors(given, planned):
    found = errors(planned)
    return found - errors(given) if found else found


def faults_of_results(given, paths):
    """What is wrong with planned.zip, with tods.zip, and with the feed that both give together."""
    findings = validate_feed(paths.tods, paths.planned).findings
    merge_feeds(paths.tods, paths.planned, merged := paths.tods.with_name("merged.zip"))
    return [
        *new_errors(given, paths.planned),
        *(f"{finding.rule_id}: {finding.message}" for finding in findings),
        *(f"merged: {code}" for code in new_errors(given, merged)),
    ]
