"""A grammar-based fuzzer of the reader: ``python -m tests.model.dynare.fuzzer SECONDS [FIRST_SEED]``.

Each file is a sound model with statements derived at random from a grammar of Dynare's language. The reader's
own lark grammars give the arbitrary expressions. Some files are then damaged token by token. Reading, solving
and exporting must each end in a result or in one of macrorisk's errors, and soon.
"""

import random
import re
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path

from macrorisk import load_model, solve
from macrorisk.errors import MacroriskError
from macrorisk.model.dynare import export, keywords, parsing
from macrorisk.model.to_python import python_text

HANG = 20  # Seconds of processor time for one file.
#: Alternatives of each rule, parted by ¦. <lark:parser:start> derives from the reader's own grammar.
GRAMMAR = {
    "file": "<before>\nvar x <label> y z;\nvarexo e u;\nparameters a b;\na = 0.5; b = <scalar>;\n"
    "<before>\n<model>\n"
    "<steady>\nshocks; var e; stderr 0.1; <shock> end;\n<after>\n<after>\n<after>",
    "label": "¦$x_{1}$¦$<junk>$ (long_name='<junk>')",
    "before": "¦¦¦¦¦<macro>¦<macro>¦<matlab>¦<matlab>¦<declaration>",
    "declaration": "varexo_det g;¦parameters <name>;¦predetermined_variables <var>;¦"
    "change_type(<kind>) <name>;¦"
    "trend_var(growth_factor=<e>) g;¦var(deflator=<e>) z;¦<kind> <lark:statement:declaration>;",
    "kind": "var¦varexo¦parameters¦varexo_det¦log_trend_var",
    "model": "model<linear>;\n# h = <e>;\nx = a*x(-1) + e;\n<tags> y = <e> + h;\n<last>",
    "linear": "¦¦(linear)",
    "last": "z = <e>; end;¦z = 0.5*z(+1) + <e>; end;¦z = y; end;¦z = y; end;¦<lark:statement:equation>; end;¦"
    "[mcp='z <compare> <number>'] z = <e>; end;¦[dynamic] z = z(-1) + <e>; [static] z = <e>; end;¦"
    "[name='z', relax='c'] z = <e>; [name='z', bind='c'] z = <e>; end;\n<constraint>¦"
    "[name='z', relax='c'] z = x; [name='z', bind='c'] z = -1; end;\n<constraint>",
    "constraint": "occbin_constraints; name 'c'; bind <condition>; <relax> end;",
    "condition": "x < -1¦z <= -1¦<e> <compare> <e>",
    "relax": "¦relax x > -1;¦relax <condition>;",
    "tags": "¦¦¦[name='<junk>']¦[name='z']",
    "e": "<var>¦<var>¦x¦x¦a¦b¦<small>¦<small>¦<number>¦<var>(<shift>)¦u(<shift>)¦"
    "(<e> <operator> <e>)¦<e> + <e>¦"
    "<e>*<e>¦<function>(<e>)¦<function>(1 + <e>)¦max(<e>, <e>)¦min(<small>, "
    "<e>)¦EXPECTATION(<shift>)(<e>)¦-<e>",
    "var": "x¦x¦y¦z",
    "name": "x¦x¦y¦y¦z¦z¦e¦e¦u¦u¦a¦b¦g¦h¦k¦E¦pi¦inf¦lambda¦exp¦max¦end¦_q¦at_bound¦stderr_e¦true",
    "shift": "-1¦+1¦1¦0¦-2¦+2¦-3¦4",
    "operator": "+¦-¦*¦/¦^¦^¦<compare>",
    "compare": "<¦>¦<=¦>=¦==¦!=",
    "function": "exp¦log¦sqrt¦abs¦sign¦erf¦normcdf¦normpdf¦tanh¦cbrt¦log10¦steady_state¦diff¦asinh",
    "small": "1¦2¦0.5¦0.1¦3",
    "number": "<small>¦<small>¦0¦1e308¦1e-320¦999999999¦1d3¦.5¦(-1)",
    "scalar": "<small>¦<small>¦<small>¦a/<number>¦<function>(<number>)¦<small>*a¦<number>^<number>",
    "steady": "¦¦initval; <var> = <scalar>; <name> = <scalar>; end;¦initval; y = 1; z = 1; end; steady;¦"
    "steady_state_model; x = 0; y = <e>; z = <e>; end;¦steady_state_model; x = 0; <name> = <scalar>; end;¦"
    "homotopy_setup; <lark:statement:fields>; end;",
    "shock": "¦¦var u = <scalar>;¦var u = 1; corr e, u = <scalar>;¦var <name>, <name> = <scalar>;¦"
    "var <name>; stderr <scalar>;¦var u; periods 1:<small> 9; values <number> (<scalar>);",
    "after": "¦¦steady;¦stoch_simul(<option>) <name>;¦varobs <var>;¦"
    "varobs x; estimation(<option>, <option>);¦"
    "estimated_params; <estimated>; end;¦estimated_params<sequel>; <estimated>; end;¦<matlab>¦<macro>¦"
    "shocks(surprise); <shock> end;¦<keyword> <lark:statement:command>;¦<keyword>; <lark:statement:fields>; "
    "end;",
    "sequel": "_init¦_bounds¦_remove¦(overwrite)",
    "option": "order=<number>¦irf=<number>¦lik_init=<small>¦presample=<number>¦loglinear¦"
    "prefilter=1¦nobs=[1 2]¦"
    "mode_compute=0¦datafile='<junk>'¦mode_file=<name>¦first_obs=1990Q1¦irf_shocks=(e, <name>)",
    "estimated": "<target>, <prior>¦<target>, <scalar>, <field>, <field>, <prior>¦<target>, <field>, <field>¦"
    "<target>, <scalar>¦<target>, <scalar>, <field>, <field>¦<lark:statement:fields>",
    "target": "a¦a¦b¦stderr <name>¦stderr e¦corr e, u¦corr <name>, <name>",
    "prior": "<shape>_pdf, <field>, <field>¦<shape>_pdf, 0.5, 0.1, <field>, <field>",
    "shape": "beta¦gamma¦normal¦uniform¦inv_gamma¦inv_gamma2¦weibull",
    "field": "¦inf¦-inf¦<scalar>¦<small>¦0.1¦0",
    "matlab": "k = <lark:statement:value>;¦k = <scalar>;¦if <lark:statement:value>\n<matlab>\nelse\n"
    "a = 0.1;\nend¦"
    "for k = 1:3\n<matlab>\nend¦set_param_value('<name>', <scalar>)¦M_.params(<number>) = <scalar>;¦"
    "options_.<option>;¦disp('<junk>'); % <junk>¦t = [1 2 ...\n3]';¦verbatim;\n<matlab>\nend;¦/* <junk> "
    "*/¦return",
    "macro": "@#define <lark:macro:definition>¦@#define k = <m>\n// @{k}¦@#if <m>\n<before>\n@#else\n@#endif¦"
    "@#for k in <m>\n<before>\n@#endfor¦@#for <lark:macro:loop>\n@#endfor¦q = @{<m>};¦@#include <m>¦"
    "@#define f(k) = <m>\n@#echo f(<m>)\nq = @{f(<m>)};¦q = @{<lark:macro:value>};",
    "m": '<number>¦<small>¦"m.mod"¦"<junk>"¦true¦k¦[<m>, <m>]¦(<m>, <m>)¦(1:<number>)¦'
    "(<m> <operator> <m>)¦<m>[<m>]¦"
    "length(<m>)¦(<cast>) <m>¦[<m> for k in <m>]¦(<m> in <m>)¦f(<m>)¦(<m> | <m>)¦<function>(<m>)¦sum(<m>)",
    "cast": "bool¦real¦string¦array¦tuple",
    "junk": "¦é¦a b¦%¦;¦\\¦]¦{0}¦../..",
    "keyword": "¦".join(sorted(keywords.STATEMENTS)),
}
_TERMINALS = {
    "NAME": "<name>¦<function>¦x¦a",
    "NUMBER": "<small>¦0¦1e308¦999999999",
    "WORD": "<name>¦<option>",
    "TEX": "$<junk>$",
    "STRING": '"<junk>"',
    "CAST": "(<cast>)",
    "EQUALITY": "==¦!=",
    "ORDERING": "<¦>=",
    "SIGN": "+¦-",
    "TIMES": "*¦/",
    "OR": "||",
    "AND": "&&",
    "UNION": "|",
    "INTERSECTION": "&",
    "NOT": "!",
    "_POWER": "^",
    "_COMPLEMENTS": "_|_",
}
_RULE, _TOKEN = re.compile(r"<([a-z:]+)>"), re.compile(r"\w+|\s+|.", re.DOTALL)
_DEEPEST = 9


@cache
def lark_grammar(name):
    """The alternatives of each rule, the fewest steps in which each can end, and each terminal's text."""
    parser, rules = getattr(parsing, f"_{name}_parser")(), defaultdict(list)
    for rule in parser.rules:
        rules[rule.origin.name].append([symbol.name for symbol in rule.expansion])
    terminals = {each.name: _TERMINALS.get(each.name, each.pattern.value) for each in parser.terminals}
    steps = dict.fromkeys(terminals, 0) | dict.fromkeys(rules, 99)
    for _ in rules:
        steps |= {
            rule: 1 + min(max([0, *map(steps.get, each)]) for each in own) for rule, own in rules.items()
        }
    return rules, steps, terminals


def from_lark(name, symbol, rng, budget):
    rules, steps, terminals = lark_grammar(name)
    if symbol in terminals:
        return derive(terminals[symbol], rng, _DEEPEST)
    shortest = min(rules[symbol], key=lambda each: sum(map(steps.get, each)))
    parts = rng.choice(rules[symbol]) if rng.random() < 0.35 and next(budget, 0) else shortest
    return " ".join(from_lark(name, part, rng, budget) for part in parts)


def derive(alternatives, rng, depth=0):
    def expanded(found):
        if found[1].startswith("lark:"):
            return from_lark(*found[1].split(":")[1:], rng, iter(range(1, 25)))
        return derive(GRAMMAR[found[1]], rng, depth + 1)

    choices = alternatives.split("¦")
    if rng.random() < rng.tameness:
        choices = choices[: (len(choices) + 1) // 2]
    return _RULE.sub(expanded, rng.choice(choices if depth < _DEEPEST else choices[:2]))


def text_of(seed):
    rng = random.Random(seed)
    rng.tameness = rng.choice([0, 0.7, 0.9])  # The first half of a rule's alternatives are the sounder.
    tokens = _TOKEN.findall(derive("<file>", rng))
    for _ in range(rng.choice([0, 0, 0, 1, 3])):
        at, stray = rng.randrange(len(tokens)), rng.choice([*"()[]{};,'\"$#@=.\n\0", "/*", "@{", "end;"])
        tokens[at] = rng.choice(["", stray, rng.choice(tokens), tokens[at] * 2, tokens[at] * 300])
    return "".join(tokens)


def outcome(seed, folder):
    """How far the file of this seed got. Any error but macrorisk's own is raised."""
    path, reached = Path(folder, "m.mod"), "refused"
    path.write_text(text_of(seed), encoding="utf-8")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            model, reached = load_model(path), "read"
            compile(python_text(model), "exported", "exec")
            solve(model)
            reached = "solved"
            export(model)
    except MacroriskError:
        pass
    return reached


def _hang(*_):
    raise TimeoutError(f"no answer in {HANG} seconds")


def main(seconds, seed=0):
    tally, slowest, end = Counter(), 0.0, time.monotonic() + seconds
    signal.signal(signal.SIGVTALRM, _hang)
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            signal.setitimer(signal.ITIMER_VIRTUAL, HANG)
            start = time.process_time()
            try:
                tally[outcome(seed, folder)] += 1
            except Exception:
                tally["failed"] += 1
                print(f"seed {seed}:", "".join(traceback.format_exc(-2).splitlines(True)[1:]), flush=True)
            slowest, seed = max(slowest, time.process_time() - start), seed + 1
    print(
        dict(tally),
        f"up to seed {seed}, in {time.process_time():.0f} CPU seconds; the slowest took {slowest:.1f}",
    )
    return tally["failed"]


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
