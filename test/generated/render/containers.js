// The ways in which a module holds its functions.
import { block, lines } from "./context.js";

const signature = ({ parameters }) => `(${parameters.join(", ")})`;
const expression = (member) => block(`function ${signature(member)}`, member.body);
const each = (members, render) => members.map((member) => lines(member.doc, render(member)));
const exportedNames = (members) =>
  members.filter(({ exported }) => exported).map(({ name }) => `exports.${name} = ${name};`);

const CONTAINERS = {
  functions: {
    define: (members) => each(members, (member) => block(`function ${member.name}${signature(member)}`, member.body)),
    export: exportedNames,
    local: (name) => name,
  },
  variables: {
    define: (members) => each(members, (member) => `var ${member.name} = ${expression(member)};`),
    export: exportedNames,
    local: (name) => name,
  },
  exports: {
    define: (members) => each(members, (member) => `exports.${member.name} = ${expression(member)};`),
    export: () => [],
    local: (name) => `exports.${name}`,
  },
  prototype: {
    define: (members) => [
      block("function Service(name)", "this.name = name;"),
      ...each(members, (member) => `Service.prototype.${member.name} = ${expression(member)};`),
    ],
    export: () => ["exports.Service = Service;"],
    instance: (prefix) => `new ${prefix}Service('one')`,
  },
  class: {
    define: (members) => [
      block(
        "class Service",
        block("constructor(name)", "this.name = name;"),
        each(members, (member) => block(`${member.name}${signature(member)}`, member.body)),
      ),
    ],
    export: () => ["exports.Service = Service;"],
    instance: (prefix) => `new ${prefix}Service('one')`,
  },
  object: {
    define: (members) => [
      `${block(
        "var service =",
        "name: 'one',",
        each(members, (member) => `${member.name}: ${expression(member)},`),
      )};`,
    ],
    export: () => ["exports.service = service;"],
    instance: (prefix) => `${prefix}service`,
  },
};

export const hasInstance = (container) => "instance" in CONTAINERS[container];
export const defineMembers = ({ container, members }) => CONTAINERS[container].define(members);
export const exportMembers = ({ container, members }) => lines(CONTAINERS[container].export(members));

export const memberReference = (at, name) =>
  at.self ? `${at.self}.${name}` : CONTAINERS[at.module.container].local(name);

/** How a driver reaches a member and an `owner` that holds it, from the same file or through `lib`. */
export function reachMember(container, name, isInSameFile) {
  const { instance, local } = CONTAINERS[container];
  if (instance)
    return { setup: `var api = ${instance(isInSameFile ? "" : "lib.")};`, reference: `api.${name}`, owner: "api" };
  if (!isInSameFile) return { reference: `lib.${name}`, owner: "lib" };
  return { reference: local(name), owner: container === "exports" ? "exports" : `{ ${name}: ${name} }` };
}
