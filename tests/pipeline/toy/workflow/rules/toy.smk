paper = Paper("toy", citation="Toy (2030)", title="<b>Risk</b> & return")

paper.step("draws", "exhibits:draws", output="draws.npz", estimates={"estimates": "table2.csv"})
paper.table("table1", "exhibits:table1", title="Mean", inputs={"draws": "draws.npz"}, settings=[])
paper.figure("figure1", "exhibits:figure1", title="The rate's {path}", data=["BAA"], settings=[])
