"""A puzzle whose moves permute, as an exported solver sees it. The terms are spaces/groups/'s."""
