"""Feeds damaged files to the parsers: python tests/fuzz.py [PARSER ...] [--seconds 600]

A file must be read, or refused with a ValueError that names it, within a few seconds, and no
warning may come from a library. Those that fail are kept in a folder that the script names.
"""

import argparse
import io
import os
import random
import re
import signal
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import file_samples as samples
import tieline
from tieline._state_tables.job import flash_table
from tieline._state_tables.request import Request

PATIENCE = 10  # Seconds of processor time for one file.
WORDS = r"""
/ * ' " -- ** , ; : % [ ] ( ) { } - + . # = $ \ | 0 -1 1* 0* 3* 1,234 1.234 1,5 nan inf
1e999 1e-999 1e99999999999999999999 999999999* 99999*1 null true [] {} ² ٣ é ß İ
INCLUDE fuzzed END ENDINC SKIP TITLE FIELD LAB EOS ZJ RK COMPVD WELLSTRE PATHS RPTX
ZCRIT OMEGAA LBCCOEF FILEUNIT EOSS PARACHOR *EOSSET *PVC3 *ZGLOBALC *CON *SRK *ZOIL
kij setting value total m vc Zc shift eos lbc wt% ppm feed z_C1 C1 CO2 h T p K psig
"""
INSERTS = [
    *WORDS.split(),
    *(" ", "\t", "\n", "\r", "\n\n", "\0", "\ufeff", "\xa0", "\x85", " " * 3000, "9" * 5000),
]


def mutated(text, rng):
    """With a few tokens, lines or letters dropped, doubled, swapped or replaced."""
    for _ in range(rng.choice([1, 1, 1, 2, 2, 3, 8])):
        pieces = re.split(rng.choice([r"([\s,;<>\"]+)", r"([\s,;<>\"]+)", r"(?<=\n)", ""]), text)
        k, other = rng.randrange(len(pieces)), rng.randrange(len(pieces))
        word = rng.choice(INSERTS)
        choices = ["", pieces[k] * 2, pieces[other], word, word, word + pieces[k], f"{word}\n"]
        pieces[k] = rng.choice([*choices, f"{rng.uniform(-2, 2) * 10 ** rng.randint(-9, 9):g}"])
        text = "".join(pieces[: k + 1] if rng.random() < 0.03 else pieces)
    return text


def from_json(seed):
    """Most have a value changed, as few other changes leave valid JSON."""
    values = list(re.finditer(r'"[^"]*"|[-\d.e]+', seed))
    others = ['""', "[]", "{}", "[[1]]", "null", "true", "NaN", "0", "-1", "1e999", "1e-300", "0.3"]

    def make(rng):
        old, new = rng.choice(values), rng.choice([rng.choice(others), rng.choice(values)[0]])
        text = seed[: old.start()] + new + seed[old.end() :]
        return text.encode() if rng.random() < 0.6 else from_text([seed, text])(rng)

    return make


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4) if data else 0):
        data[rng.randrange(len(data))] = rng.randrange(256)
    return bytes(data)


def from_text(seeds):
    def make(rng):
        encoding = rng.choice(["utf-8"] * 8 + ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        data = mutated(rng.choice(seeds), rng).encode(encoding, "replace")
        return damaged(data, rng) if rng.random() < 0.1 else data

    return make


def from_workbook(seeds, folder):
    """The cells are changed, or the XML, or the archive's bytes."""

    def make(rng):
        sheets, level = rng.choice(seeds), rng.random()
        if level < 0.6:
            sheets = {k: re.sub(r"[\0-\t\v-\x1f]", "", mutated(v, rng)) for k, v in sheets.items()}
        data = samples.save_workbook(folder / "seed.xlsx", sheets).read_bytes()
        if level < 0.6 or level > 0.9:
            return data if level < 0.6 else damaged(data, rng)
        old, output = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        chosen = rng.choice([name for name in old.namelist() if name.startswith("xl/")])
        with zipfile.ZipFile(output, "w") as new:
            for name in old.namelist():
                text = old.read(name).decode()
                new.writestr(name, mutated(text, rng) if name == chosen else text)
        return output.getvalue()

    return make


def parsers(folder):
    """For each, what makes a file, and what reads it."""
    rich = tieline.read_fluid(samples.save(folder / "fluids" / "oil.inc", samples.ECLIPSE))
    gases = ["CO2", None, tieline.IdealGas.polynomial([30, 0.1])]
    rich = rich.replace(ideal_gas=gases, parachor=[78, 77, 500], notes=["a note"], lbc=rich.lbc)
    written = {}
    for kind in ("json", "e300", "csv"):
        tieline.write_fluid(rich, folder / "seed", format=kind)
        written[kind] = (folder / "seed").read_text()
    pairs = "a,b,kij\nCO2,C1,0.1\nC1,C7+,0.04\n"
    tables = [samples.TABLE, written["csv"], samples.COMPONENTS + "\nBIC\n0.1\n0.12,0.04\n"]
    tables += [samples.COMPONENTS + pairs, samples.TABLE.replace(",", ";").replace(".", ",")]
    gem = samples.CMG.replace("3*0\n", "0 1 1\n*PVC3 1.2\n").replace(" 0.04\n", "\n")
    books = [{"fluid": samples.COMPONENTS, "kij": samples.MATRIX}, {"all": tables[3]}]
    states = [samples.STATES, samples.STATES.replace(",", ";").replace(".", ",")]
    states += ["title\n\nT,p,z_CO2,z_C1,C7+\nK,bar,%,%,%\n300,50,5,60,35\n350,1.5,0,100,0\n"]
    states += ['feed\ttemp_F\tv [m3/kg]\tnote\nZI\t200\t0.01\t"a\n=b"\n']

    def flash(path):
        flash_table(Request(rich), str(path), os.devnull, threads=1)

    return {
        "json": (from_json(written["json"]), tieline.read_fluid),
        "eclipse": (
            from_text([samples.ECLIPSE, samples.WHOLE_DECK, written["e300"]]),
            tieline.read_fluid,
        ),
        "cmg": (from_text([samples.CMG, gem]), tieline.read_fluid),
        "components": (
            _either(from_text(tables), from_workbook(books, folder)),
            tieline.read_fluid,
        ),
        "states": (_either(from_text(states), from_workbook([{"a": states[0]}], folder)), flash),
    }


def _either(text, workbook):
    return lambda rng: (workbook if rng.random() < 0.1 else text)(rng)


def _hang(*_):
    raise KeyboardInterrupt(f"no answer in {PATIENCE} s")


def attempt(read, path):
    """Whether the file was read. Raises whatever is not an explained refusal."""
    signal.signal(signal.SIGVTALRM, _hang)
    signal.setitimer(signal.ITIMER_VIRTUAL, PATIENCE)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for ours in (UserWarning, tieline.StateWarning):
                warnings.simplefilter("ignore", ours)
            read(path)
    except ValueError as error:
        if type(error) is not ValueError or str(path.parent) not in str(error):
            raise
        return False
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return True


def run(name, folder, seed, is_done):
    """The numbers of files that were read and refused, and the failures."""
    make, read = parsers(folder)[name]
    rng, path = random.Random(seed), folder / "fuzzed"
    outcomes, failures = [], []
    while not is_done(len(outcomes) + len(failures)):
        path.write_bytes(make(rng))
        try:
            outcomes.append(attempt(read, path))
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(error, KeyboardInterrupt) and not error.args:
                raise
            kept = path.rename(folder / f"{name}-{len(failures)}")
            failures.append(f"{kept}: {error!r:.200}")
    return sum(outcomes), len(outcomes) - sum(outcomes), failures


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("parsers", nargs="*")
    options.add_argument("--seconds", type=float, default=600, help="of processor time, for each")
    options.add_argument("--seed", type=int, default=1)
    arguments = options.parse_args()
    folder, failed = Path(tempfile.mkdtemp(prefix="tieline-fuzz-")), False
    for name in arguments.parsers or parsers(folder):
        end = time.process_time() + arguments.seconds
        read, refused, failures = run(
            name, folder, arguments.seed, lambda _, end=end: time.process_time() > end
        )
        print(f"{name}: {read:,} read, {refused:,} refused, {len(failures)} failed", flush=True)
        print(*failures[:20], sep="\n", flush=True)
        failed |= bool(failures)
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
