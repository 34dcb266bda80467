"""Tables, figures, scores, the scorecard and the HTML report."""
