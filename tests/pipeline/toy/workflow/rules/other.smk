OTHER = describe_paper("other")


rule other_table1:
    """Threads."""
    output:
        **table("other/table1"),
    log:
        "<logs>/other/table1.log",
    params:
        solver=OTHER["solver"],
        fails=OTHER["fails"],
    script:
        "../scripts/other/table1.py"


rule other_series:
    input:
        data=sources(
            "FEDFUNDS",
            optional=[Without("AAA", "The <Aaa> yield is left out.")],
            sample=("2000Q1", OTHER["end"]),
        ),
    output:
        **product("other/rates.csv"),
    params:
        end=OTHER["end"],
    script:
        "../scripts/other/series.py"


rule other_table2:
    """Mean rates."""
    input:
        rates="<results>/other/rates.csv",
    output:
        **table("other/table2"),
    script:
        "../scripts/other/table2.py"
