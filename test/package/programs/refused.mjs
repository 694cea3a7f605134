import { createDevice } from "miptail";

try {
  createDevice().createBuffer({ size: -1 });
} catch (error) {
  console.log(JSON.stringify(error.stack));
}
