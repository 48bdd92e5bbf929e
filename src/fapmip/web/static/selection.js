// The carrier that is chosen, which every view marks.

export const selection = {
  name: null,
  at: -1, // its row
  names: [],
  listeners: [],

  open({ desk, plan }) {
    this.names = plan.rows.map((row) => row[0]);
    this.at = desk === this.desk ? this.names.indexOf(this.name) : -1;
    Object.assign(this, { desk, name: this.names[this.at] ?? null, listeners: [] });
  },

  choose(at) {
    Object.assign(this, { at, name: this.names[at] ?? null });
    for (const listener of this.listeners) listener();
  },

  watch(listener) {
    this.listeners.push(listener);
    listener();
  },
};
