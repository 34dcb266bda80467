paper = Paper("toy_estimation")

paper.step("chain", "exhibits:chain", output="chains/{chain}.json", estimation=True, settings=[])
chains = [f"chains/{chain}.json" for chain in range(paper.settings["chains"])]
paper.table("table2", "exhibits:table2", title="Posterior", inputs={"chains": chains})
