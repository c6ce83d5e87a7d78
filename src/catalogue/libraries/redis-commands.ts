// Groups of Redis commands that its clients treat alike.

/** Their reply is always a list. */
export const LIST_COMMANDS = `hkeys hmget hvals keys lrange mget sdiff sinter smembers sunion zrange zrangebylex
  zrangebyscore zrevrange zrevrangebylex zrevrangebyscore`;

/** A message may come in the same tick as their reply, before the code after an `await` could listen for it. */
export const SUBSCRIBING_COMMANDS = "monitor psubscribe ssubscribe subscribe";

export const inBothCases = (names: string): string => `${names} ${names.toUpperCase()}`;
