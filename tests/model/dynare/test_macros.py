import pytest

from macrorisk.errors import InputError, ModelError
from macrorisk.model.dynare.macros import expand


def expanded(files, text, **define):
    return " ".join(" ".join(line.text for line in expand(files.write(text), define)).split())


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("1 + 2*3 - 2^3/4", "5"),
        ("-2^2", "-4"),
        ("1/3", "0.333333333333333"),
        ('"a" + "bcd"[2:3]', "acd"),
        ("7:-2:2", "[7, 5, 3]"),
        ("(1:4) - [2] | [9]", "[1, 3, 4, 9]"),
        ("[-k for k in [1:2]]", "[-1, -2]"),
        ("(1:4) & [4, 2]", "[2, 4]"),
        ('[1, 2]*["u"]', "[(1, u), (2, u)]"),
        ("[k^2 for k in 1:6 when mod(k, 3) == 0]", "[9, 36]"),
        ("[(p, q) in (1:2)^2 when p > q]", "[(2, 1)]"),
        ('"u" in ["u"] && !(1 > 2 || defined(z))', "true"),
        ('(real) "2.5" + length([1, [2, 3]]) + sum(1:3)', "10.5"),
        ('(string) (1 + 1) + "x"', "2x"),
        ("isarray((array) 1) && isempty([]) && round(2.5) == 3", "true"),
    ],
)
def test_expressions(files, expression, text):
    assert expanded(files, f"@{{{expression}}}") == text


def test_directives(files):
    files.write("@#define twice(v) = v + v + tail\nfrom_@{tail}", "part.inc")
    text = """
        @#define tail = "t"  // A comment.
        @#include "part.inc"
        @#for (k, name) in [(1, "a"), (2, "b"), \\\\
                            (3, "c"), (4, "d")] when k < 4
          @#if k == 1
            @{twice(name)}
          @#elseif k == 2
            second
          @#else
            @#ifdef nothing
              @#error "unreachable"
            @#endif
            last
          @#endif
        @#endfor
    """
    assert expanded(files, text) == "from_t aat second last"


def test_a_defined_value_replaces_the_files_default_and_must_be_used(files):
    text = "@#define n = 1\n@#ifndef s\n@#define s = 0\n@#endif\n@{n} @{s}\n@#define n = n + 1\n@{n}"
    assert expanded(files, text) == "1 0 2"
    assert expanded(files, text, n="2 + 3", s="US") == "5 US 6"
    with pytest.raises(InputError, match=r"never uses.*'m'"):
        expanded(files, text, m=1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n@#if 1\n", "line 2: this @#if has no @#endif"),
        ("@#endfor", "line 1: this @#endfor has no open @#for"),
        ("\n\n@{n}", "line 3: unknown macro variable 'n'.*--define"),
        ("@{[1][2]}", "no element 2"),
        ('@#error "stop " + "here"', "stop here"),
        ('@#include "none.mod"', "none.mod is not in"),
        ('@#include "m.mod"', "include itself"),
        ("@#define f(x) = f(x)\n@{f(1)}", "limit of 100 levels"),
        ("@#for k in 1:1e12\n@#endfor", "limit of 1,000,000 steps"),
        ('@#define s = "ab"\n@#for k in 1:99\n@#define s = s + s\n@#endfor', "limit"),
        ("@#define a = [1]\n@#for k in 1:99\n@#define a = [a, a]\n@#endfor", "limit"),
        ("@#for k in 1:9999\n" + "x" * 1000 + "\n@#endfor", "limit of 5 MB"),
        ("@{(1:100)^9}", "limit"),
        ("@#if 1\n" * 101, "limit of 100 levels"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_and_limits_are_refused_with_their_line(files, text, message):
    with pytest.raises(ModelError, match=message):
        expanded(files, text)
