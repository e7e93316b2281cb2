"""A report as JUnit XML, which CI systems display."""

import re
from xml.etree import ElementTree

from connector.conformance.results import Report, Result
from connector.printable import printable


def junit_xml(report: Report) -> bytes:
    """A suite for each version. Every failed check is a failure, whose `type` is its level."""
    root = ElementTree.Element("testsuites", _counts(report.results), name=_text(report.url))
    for version in dict.fromkeys(result.pact for result in report.results):
        results = [result for result in report.results if result.pact == version]
        suite = ElementTree.SubElement(root, "testsuite", _counts(results), name=f"PACT v{version}")
        for result in results:
            names = {"classname": result.id.rpartition(".")[0], "name": result.id}
            case = ElementTree.SubElement(suite, "testcase", names, time=f"{result.seconds:.3f}")
            message = _text(result.message)
            if result.status == "skip":
                ElementTree.SubElement(case, "skipped", message=message)
            elif result.status == "fail":
                failure = ElementTree.SubElement(
                    case, "failure", message=message, type=result.level
                )
                failure.text = "\n".join(map(_text, result.details()))
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _counts(results: list[Result]) -> dict[str, str]:
    statuses = [result.status for result in results]
    return {
        "tests": str(len(results)),
        "failures": str(statuses.count("fail")),
        "errors": "0",
        "skipped": str(statuses.count("skip")),
    }


def _text(text: str) -> str:
    return re.sub("[\ufffe\uffff]", "\ufffd", printable(text))
