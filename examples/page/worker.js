// The solver runs here, so that the page never waits for its tables or its searches.

import * as solver from "./cube3.js";

onmessage = ({ data: [name, ...given], ports: [reply] }) => {
  solver[name](...given).then(
    (value) => reply.postMessage({ value }),
    (error) => reply.postMessage({ error: error.message }),
  );
};
