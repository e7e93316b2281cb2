"""A buyer's jobs at one size and at a tenth of it: `python -m benchmarks.buyer [--rows N]`."""

import argparse
import tempfile
from pathlib import Path

from benchmarks.processes import command

PARTS_OF_A_SUPPLIER = 40


def _write(path, header, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w") as file:
        file.writelines(f"{line}\n" for part in ([header], lines) for line in part)
    return path


def jobs(folder, parts, rows):
    home = folder / "home"
    folder.mkdir()
    command(home, "init", "--name", "Buyer", "--id", "DE1")
    settings = home / "connector.toml"
    settings.write_text(settings.read_text().replace("# drop_folder", "drop_folder"))
    listed = (f"{n},Supplier {n // PARTS_OF_A_SUPPLIER},Part {n},kg" for n in range(parts))
    listed = _write(folder / "parts.csv", "Part number,Supplier,Description,Unit", listed)
    runs = {"parts import": command(home, "parts", "import", listed)}
    runs["parts request"] = command(home, "parts", "request", "-o", folder / "requests")
    for start in range(0, parts, PARTS_OF_A_SUPPLIER):
        answers = (f"Part {n},{n},1.5,kg,2025" for n in range(start, start + PARTS_OF_A_SUPPLIER))
        path = home / "answers" / f"Supplier {start // PARTS_OF_A_SUPPLIER}" / "answer.csv"
        _write(path, "Product,Part no.,PCF (kg CO2e),Unit,Year", answers)
    runs["sync of the drop folder"] = command(home, "sync")
    runs["parts list"] = command(home, "parts", "list", "--json")
    if runs["parts list"].out.count('"covered"') != parts:
        raise SystemExit("Not every part is covered.")
    bought = (f"{n % parts},2,kg,2026-{n % 12 + 1:02}-15" for n in range(rows))
    bought = _write(folder / "ledger.csv", "Part number,Quantity,Unit,Date", bought)
    runs["emissions"] = command(
        home, "emissions", bought, "--start", "2026-01-01", "--end", "2027-01-01"
    )
    if f"{rows * 3:,}" not in runs["emissions"].out:
        raise SystemExit("The total is wrong.")
    return runs


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--parts", type=int, default=20_000)
    parser.add_argument("--rows", type=int, default=1_000_000)
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        small = jobs(Path(scratch, "small"), size.parts // 10, size.rows // 10)
        large = jobs(Path(scratch, "large"), size.parts, size.rows)
    for name, run in large.items():
        times, memory = (
            run.seconds / small[name].seconds,
            f"{small[name].megabytes:.0f} and {run.megabytes:.0f} MB",
        )
        print(f"{name:26}{times:5.1f} times as long  {run.seconds:6.1f} s  {memory}")
