import { emitter, factory, members, omitCallback, oneShot, repeats } from "../entries.js";
import type { Library, NotOneShot, Shape } from "../types.js";
import { inBothCases, LIST_COMMANDS, SUBSCRIBING_COMMANDS } from "./redis-commands.js";

const version3: Library = {
  versions: ">=2.8 <4",
  shapes: {
    module: { createClient: factory("Client") },
    Client: {
      "*": oneShot(1),
      ...emitter("Client"),
      ...members(inBothCases(LIST_COMMANDS), oneShot(1, { yieldsArray: true })),
      ...members(inBothCases(SUBSCRIBING_COMMANDS), repeats()),
      ...members(inBothCases("batch multi"), factory("Multi")),
      duplicate: oneShot(1, { yields: "Client", returns: "Client" }),
    },
    Multi: {
      // A queued command calls back only after `exec`, so awaiting it would never end.
      "*": repeats("Multi"),
      ...members("exec EXEC exec_atomic execAtomic", oneShot(1)),
    },
  },
};

const changed = (replacement?: string): NotOneShot => ({
  kind: "repeats",
  tookCallback: true,
  ...(replacement && { replacement }),
});

const RENAMED = `blPop brPop dbSize decrBy evalSha expireAt flushAll flushDb getSet hDel hExists hGet hGetAll hIncrBy
  hKeys hLen hmGet hScan hSet hSetNX hVals incrBy incrByFloat lIndex lLen lPop lPush lRange lRem lSet lTrim mGet mSet
  pExpire pExpireAt pSetEx pSubscribe pTTL rPop rPopLPush rPush sAdd sCard sDiff setEx setNX sInter sIsMember sMembers
  sMove sPop sRandMember sRem sScan strLen sUnion zAdd zCard zCount zIncrBy zInterStore zRange zRangeByLex
  zRangeByScore zRank zRem zRemRangeByRank zRemRangeByScore zRevRank zScan zScore zUnionStore`.split(/\s+/);

const renamed: Shape = Object.fromEntries(RENAMED.map((name) => [name.toLowerCase(), changed(name)]));

/** With more arguments than these, version 4 wants an array or an options object. */
const kept = (maxArguments: number) => oneShot(1, { promise: omitCallback(), maxArguments });

// Version 4 is another API. Only the commands that kept their name, their arguments and their reply have a promise form.
const version4: Library = {
  versions: "4 || 5",
  withoutCallbacks: ">=4",
  unlessOption: "legacyMode",
  shapes: {
    module: { createClient: factory("Client") },
    Client: {
      ...emitter("Client"),
      ...renamed,
      hmset: changed("hSet"),
      ...members("zrevrange zrevrangebyscore", changed("zRange with REV")),
      ...members("auth eval expire info persist scan select sort unwatch watch", changed()),
      ...members("decr del echo exists get incr keys ping quit ttl type unlink", kept(1)),
      ...members("append publish rename set", kept(2)),
      multi: factory("Multi"),
      duplicate: factory("Client"),
    },
    Multi: { "*": repeats("Multi"), exec: changed() },
  },
};

export const redis = [version3, version4];
