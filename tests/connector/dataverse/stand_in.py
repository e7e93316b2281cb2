"""A stand-in for the Dataverse Web API and its login host. Its clock moves only in `sleep`."""

import base64
import json
import re
import time
from decimal import Decimal
from urllib.parse import parse_qsl

import httpx
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding

from mapping import jsontext
from tests.connector.dataverse.customizing import Customizing
from tests.connector.dataverse.environment import PRIVILEGE_TYPES, Fault

TENANT = "contoso.example"
CLIENT_ID = "11111111-2222-4333-8444-555555555555"
SECRET = "stand-in~secret+value"
USER_ID = "99999999-0000-4000-8000-000000000001"
ROOT = "/api/data/v9.2/"
METADATA = ("prvReadEntity", "prvReadAttribute", "prvReadRelationship")
_FORMATTED = "OData.Community.Display.V1.FormattedValue"
_SHARED = {"LogicalName", "AttributeType", "IsValidForRead", "IsSecured"}


def _json(content, status=200, headers=None):
    return httpx.Response(status, content=jsontext.dumps(content), headers=headers)


def _selected(item, names):
    if unknown := set(names) - item.keys():
        raise Fault(400, "0x80060888", f"Could not find a property named '{min(unknown)}'.")
    return {name: item[name] for name in names}


def _decimal(literal):
    if "e" in literal.lower():
        raise Fault(400, "0x80048d19", f"Cannot convert the literal '{literal}' to Edm.Decimal.")
    return Decimal(literal)


def _unpadded(text):
    return base64.urlsafe_b64decode(text + "==")


def _option(pair):
    labels = [{"Label": "Auswahl", "LanguageCode": 1031}]
    labels += [{"Label": pair[1], "LanguageCode": 1033}] if pair[1] else []
    return {"Value": pair[0], "Label": {"LocalizedLabels": labels}}


def _multipart(content_type, text):
    """Only CRLF counts, and with a wrong boundary there are no parts."""
    boundary = re.fullmatch(r'multipart/mixed; ?boundary="?([^"]+)"?', content_type)[1]
    if re.search(r"(?<!\r)\n", text):
        raise Fault(400, "0x80048d19", "Stream was not readable.")
    inside, closed, _ = f"\r\n{text}".partition(f"\r\n--{boundary}--")
    return [_message(part) for part in inside.split(f"\r\n--{boundary}\r\n")[1:] if closed]


def _message(text):
    head, _, body = text.partition("\r\n\r\n")
    return dict(line.split(": ", 1) for line in head.split("\r\n")), body


class StandIn(Customizing):
    def __init__(self):
        super().__init__()
        self.now = 0
        self.waits = []
        self.requests = []
        self.tokens = 0
        self.request_limit = 6000
        """In 300 seconds."""
        self.oldest_token = 0
        """Delta tokens from before this version have expired."""
        self.intercept = lambda request, answer: answer()
        """Stands between the client and the API."""
        self.before_change_set = lambda: None
        self.goes_on_after_errors = True
        """Otherwise a batch ends at its first failure, and has that one's status."""
        self.certificate = None
        """Once one is registered, the tenant takes no secret."""
        self._assertions = set()
        self.rows_sent = 0
        self._times = []

    def sleep(self, seconds):
        self.waits.append(seconds)
        self.now += seconds

    def __call__(self, request):
        self.requests.append(request)
        try:
            if request.url.path == f"/{TENANT}/oauth2/v2.0/token":
                return self._sign_in(request)
            return self.intercept(request, lambda: self._api(request))
        except Fault as fault:
            wait = {"Retry-After": str(fault.retry_after)} if fault.retry_after else {}
            return _json(fault.body, fault.status, wait)

    def _sign_in(self, request):
        form = dict(parse_qsl(request.content.decode()))
        if self.certificate:
            if not self._is_signed(form, str(request.url)):
                words = "AADSTS700027: Client assertion failed signature validation."
                return _json({"error": "invalid_client", "error_description": words}, 401)
        elif (form.get("client_id"), form.get("client_secret")) != (CLIENT_ID, SECRET):
            words = "AADSTS7000215: Invalid client secret provided."
            return _json({"error": "invalid_client", "error_description": words}, 401)
        scope = f"{request.url.scheme}://{request.url.netloc.decode()}/.default"
        if (form.get("grant_type"), form.get("scope")) != ("client_credentials", scope):
            return _json({"error": "invalid_scope"}, 400)
        self.tokens += 1
        return _json(
            {"token_type": "Bearer", "expires_in": 3599, "access_token": f"jwt-{self.tokens}"}
        )

    def _is_signed(self, form, url):
        kind = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
        if (form.get("client_id"), form.get("client_assertion_type")) != (CLIENT_ID, kind):
            return False
        signed, _, signature = form["client_assertion"].rpartition(".")
        head, claims = (json.loads(_unpadded(part)) for part in signed.split("."))
        scheme = padding.PSS(padding.MGF1(hashes.SHA256()), 32)
        try:
            key = self.certificate.public_key()
            key.verify(_unpadded(signature), signed.encode(), scheme, hashes.SHA256())
        except InvalidSignature:
            return False
        is_new = claims["jti"] not in self._assertions
        self._assertions.add(claims["jti"])
        return (
            is_new
            and head["alg"] == "PS256"
            and _unpadded(head["x5t#S256"]) == self.certificate.fingerprint(hashes.SHA256())
            and (claims["aud"], claims["iss"], claims["sub"]) == (url, CLIENT_ID, CLIENT_ID)
            and claims["nbf"] <= time.time() < claims["exp"] <= claims["nbf"] + 600
        )

    def _api(self, request):
        if not request.url.path.startswith(ROOT):
            raise Fault(404, "", "Not found")
        if request.headers.get("Authorization") != f"Bearer jwt-{self.tokens}":
            return httpx.Response(401)
        usual = {"Accept": "application/json", "OData-Version": "4.0", "OData-MaxVersion": "4.0"}
        if any(request.headers.get(name) != value for name, value in usual.items()):
            raise Fault(400, "", "A required header is missing.")
        self._times = [then for then in self._times if then > self.now - 300]
        if len(self._times) >= self.request_limit:
            wait = int(self._times[0] + 300 - self.now)
            raise Fault(429, "0x80072322", "Number of requests exceeded the limit.", wait)
        self._times.append(self.now)

        path = request.url.path.removeprefix(ROOT)
        prefer = [each.strip() for each in request.headers.get("Prefer", "").split(",")]
        if (request.method, path) == ("POST", "$batch"):
            goes_on = self.goes_on_after_errors and "odata.continue-on-error" in prefer
            return self._batch(request, goes_on)
        if request.method == "POST":
            self.customize(path, request.headers, json.loads(request.content))
            return httpx.Response(204)
        if path in self.system_rows:
            return _json({"value": self.look_up(path, request.url.params)})
        if request.method != "GET":
            self.transact(
                [
                    self._operation(
                        request.method, request.url.path, request.headers, request.content
                    )
                ]
            )
            return httpx.Response(204)
        if path == "WhoAmI":
            return _json({"UserId": USER_ID, "OrganizationId": self.organization_id})
        if path == f"systemusers({USER_ID})/Microsoft.Dynamics.CRM.RetrieveUserPrivileges()":
            return _json({"RolePrivileges": self._privileges()})
        if found := re.fullmatch(r"EntityDefinitions\(LogicalName='(\w+)'\)(.*)", path):
            return _json(
                self._definition(self._table("logical", found[1]), found[2], request.url.params)
            )
        return _json(self._query(self._table("entity_set", path), request.url, prefer))

    def _table(self, what, name):
        if table := self.by(what, name):
            return table
        raise Fault(404, "0x80060888", f"Resource not found for the segment '{name}'.")

    def _privileges(self):
        names = [f"prv{kind}{t.logical}" for t in self.tables.values() for kind in PRIVILEGE_TYPES]
        return [
            {"PrivilegeName": name, "Depth": "Basic" if name in self.shallow else "Global"}
            for name in (*names, *METADATA, "prvOverrideCreatedOnCreatedBy")
            if name not in self.denied
        ]

    def _definition(self, table, rest, params):
        for name in METADATA:
            self.need(name, None)
        selected = params["$select"].split(",")
        if params.get("$expand") == "OptionSet($select=Options)":
            selected.append("OptionSet")
        attributes = [
            {
                "LogicalName": name,
                "AttributeType": a.kind,
                "IsValidForRead": True,
                "IsSecured": a.secured,
            }
            | {
                "Decimal": {"Precision": a.places},
                "String": {"MaxLength": a.length},
                "Memo": {"MaxLength": a.length},
                "Picklist": {"OptionSet": {"Options": list(map(_option, a.options.items()))}},
                "DateTime": {"DateTimeBehavior": {"Value": a.behaviour}},
            }.get(a.kind, {})
            for name, a in table.attributes.items()
        ]
        if rest:
            kind = re.fullmatch(r"/Attributes/Microsoft.Dynamics.CRM.(\w+)AttributeMetadata", rest)[
                1
            ]
            return {
                "value": [_selected(a, selected) for a in attributes if a["AttributeType"] == kind]
            }
        own = {
            "EntitySetName": table.entity_set,
            "PrimaryIdAttribute": table.key,
            "ChangeTrackingEnabled": table.tracked,
            "Privileges": [
                {"Name": f"prv{k}{table.logical}", "PrivilegeType": k} for k in PRIVILEGE_TYPES
            ],
        }
        expandable = {
            "Attributes": [_selected(attribute, _SHARED) for attribute in attributes],
            "ManyToOneRelationships": [
                {
                    "ReferencingAttribute": name,
                    "ReferencedEntity": target,
                    "ReferencingEntityNavigationPropertyName": navigation,
                }
                for name, attribute in table.attributes.items()
                for navigation, target in attribute.targets.items()
            ],
        }
        return _selected(own, selected) | {
            name: [_selected(item, names.split(",")) for item in expandable[name]]
            for name, names in re.findall(r"(\w+)\(\$select=([\w,]+)\)", params.get("$expand", ""))
        }

    def _query(self, table, url, prefer):
        self.need("Read", table)
        if unknown := set(url.params) - {"$select", "$skiptoken", "$deltatoken"}:
            raise Fault(400, "0x80060888", f"The query parameter {min(unknown)} is not supported.")
        since = url.params.get("$deltatoken")
        tracking = "odata.track-changes" in prefer or since is not None
        shallow = f"prvRead{table.logical}" in self.shallow
        if tracking and (not table.tracked or shallow):
            raise Fault(400, "0x80072491", f"Change tracking is not available for {table.logical}.")
        if since is not None and int(since := since.partition("!")[0]) < self.oldest_token:
            raise Fault(400, "0x80044352", "Version stamp associated with the client has expired.")
        names = {f"_{n}_value" if a.kind == "Lookup" else n: n for n, a in table.attributes.items()}
        names = _selected(names, [table.key, *url.params["$select"].split(",")])
        size = min(
            [500 if table.elastic else 5000]
            + [int(p.partition("=")[2]) for p in prefer if "maxpagesize" in p]
        )

        after = int(url.params.get("$skiptoken", since or 0))
        changed = [(table.versions[key], key, False) for key in table.rows if not shallow]
        deleted = [(version, key, True) for key, version in table.deletions.items() if since]
        waiting = sorted(entry for entry in changed + deleted if entry[0] > after)
        page = sorted(waiting[:size], key=lambda entry: entry[2])
        self.rows_sent += len(page)
        gone = {
            "@odata.context": f"$metadata#{table.entity_set}/$deletedEntity",
            "reason": "deleted",
        }
        reply = {
            "value": [
                gone | {"id": key}
                if is_gone
                else {"@odata.etag": f'W/"{version}"'} | _shown(table, key, names)
                for version, key, is_gone in page
            ]
        }
        for row in reply["value"] if f'odata.include-annotations="{_FORMATTED}"' in prefer else ():
            row |= {
                f"{n}@{_FORMATTED}": self.labels[it] for n, it in row.items() if it in self.labels
            }
        if len(waiting) > size:
            reply["@odata.nextLink"] = str(url.copy_set_param("$skiptoken", waiting[size - 1][0]))
        elif tracking:
            link = url.copy_remove_param("$skiptoken")
            reply["@odata.deltaLink"] = str(
                link.copy_set_param("$deltatoken", f"{self.version}!03/01/2026 08:00:00")
            )
        return reply

    def _operation(self, method, path, headers, body):
        found = re.fullmatch(rf"{ROOT}(\w+)\(([0-9a-f-]{{36}})\)", path)
        if not found or method not in ("PATCH", "DELETE"):
            raise Fault(400, "0x80060888", "Bad Request - Error in query syntax.")
        if method == "PATCH" and not headers.get("Content-Type", "").startswith("application/json"):
            raise Fault(415, "", "Unsupported media type")
        cells = json.loads(body, parse_float=_decimal) if method == "PATCH" else None
        return method, self._table("entity_set", found[1]), found[2], headers, cells

    def _batch(self, request, continue_on_error):
        parts = _multipart(request.headers["Content-Type"], request.content.decode())
        change_sets = [_multipart(headers["Content-Type"], body) for headers, body in parts]
        ids = [headers["Content-ID"] for change_set in change_sets for headers, _ in change_set]
        if len(ids) > 1000 or len(set(ids)) < len(ids):
            raise Fault(400, "0x80048d19", "The batch has too many parts, or repeats a Content-ID.")
        http = "Content-Type: application/http\r\nContent-Transfer-Encoding: binary\r\n\r\nHTTP/1.1"
        status, text = 200, ""
        for change_set in change_sets:
            text += "--batchresponse_1\r\n"
            try:
                self.before_change_set()
                self.transact([self._part(*part) for part in change_set])
            except Fault as fault:
                wait = f"Retry-After: {fault.retry_after}\r\n" if fault.retry_after else ""
                text += (
                    f"{http} {fault.status} Error\r\n{wait}Content-Type: application/json\r\n\r\n"
                )
                text += json.dumps(fault.body, ensure_ascii=False) + "\r\n"
                if not continue_on_error:
                    status = fault.status
                    break
            else:
                done = f"--changesetresponse_2\r\n{http} 204 No Content\r\n\r\n\r\n"
                text += "Content-Type: multipart/mixed; boundary=changesetresponse_2\r\n\r\n"
                text += done * len(change_set) + "--changesetresponse_2--\r\n"
        headers = {"Content-Type": "multipart/mixed; boundary=batchresponse_1"}
        return httpx.Response(status, text=text + "--batchresponse_1--\r\n", headers=headers)

    def _part(self, headers, text):
        if (headers["Content-Type"], headers["Content-Transfer-Encoding"]) != (
            "application/http",
            "binary",
        ):
            raise Fault(400, "0x80048d19", "A part of a change set must be application/http.")
        line, _, rest = text.partition("\r\n")
        method, path, _ = line.split(" ")
        return self._operation(method, path, *_message(rest))


def _shown(table, key, names):
    """Decimals are padded to their column's precision."""
    cells = {shown: table.rows[key].get(name) for shown, name in names.items()}
    for shown, name in names.items():
        if table.attributes[name].kind == "Decimal" and cells[shown] is not None:
            cells[shown] = Decimal(cells[shown]).quantize(
                Decimal(10) ** -table.attributes[name].places
            )
    return cells
