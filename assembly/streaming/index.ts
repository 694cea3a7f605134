export { prepareFeedback, thinFeedback } from "./feedback";
export { inheritEntries } from "./indirection";
