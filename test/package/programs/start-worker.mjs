const worker = new Worker("/worker.js", { type: "module" });
worker.onmessage = ({ data }) => console.log(JSON.stringify(data));
worker.onerror = ({ message }) => console.log(JSON.stringify({ message }));
