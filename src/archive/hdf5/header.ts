/** Object headers: the list of messages that describes a group or a dataset. */
import { damaged, NOWHERE, pack, readUint, type Source, uint, withChecksum } from './bytes.js';

export const MESSAGE = {
  nil: 0,
  dataspace: 1,
  linkInfo: 2,
  datatype: 3,
  oldFillValue: 4,
  fillValue: 5,
  link: 6,
  layout: 8,
  groupInfo: 10,
  filters: 11,
  attribute: 12,
  comment: 13,
  continuation: 16,
  symbolTable: 17,
  modified: 18,
  attributeInfo: 21,
  referenceCount: 22,
} as const;

export interface Message {
  type: number;
  body: Buffer;
  flags?: number;
  /** The creation order, in a header that tracks it. */
  order?: number;
}

export interface Header {
  messages: Message[];
  /** How many hard links lead to the object. */
  references?: number;
  /** The flags of a version-2 header, and the optional fields that they announce. */
  flags?: number;
  extras?: Buffer;
}

const TRACKS_ORDER = 0x04;
const MAX_BLOCKS = 100_000;

export function readHeader(source: Source, address: number): Header {
  const prefix = source.read(address, Math.max(16, Math.min(40, source.end - address)));
  const modern = prefix.toString('latin1', 0, 4) === 'OHDR';
  if (!modern && prefix[0] !== 1) throw damaged(address);
  const flags = modern ? prefix[5] : 0;
  const sizeAt = 6 + (flags & 0x20 ? 16 : 0) + (flags & 0x10 ? 4 : 0);
  const sizeBytes = 1 << (flags & 3);
  const blocks = modern
    ? [source.read(address + sizeAt + sizeBytes, readUint(prefix, sizeAt, sizeBytes))]
    : [source.read(address + 16, prefix.readUInt32LE(8))];
  const lead = modern ? (flags & TRACKS_ORDER ? 6 : 4) : 8;
  const messages: Message[] = [];
  let references = modern ? 1 : prefix.readUInt32LE(4);
  for (const block of blocks) {
    if (blocks.length > MAX_BLOCKS) throw damaged(address);
    for (let at = 0; at + lead <= block.length;) {
      const type = modern ? block[at] : block.readUInt16LE(at);
      const end = at + lead + block.readUInt16LE(at + (modern ? 1 : 2));
      if (end > block.length) throw damaged(address);
      const body = block.subarray(at + lead, end);
      if (type === MESSAGE.continuation) {
        const next = source.read(readUint(body, 0), readUint(body, 8), modern ? 'OCHK' : '');
        blocks.push(modern ? next.subarray(4, -4) : next);
      } else if (type === MESSAGE.referenceCount) {
        references = body.readUInt32LE(1);
      } else if (type !== MESSAGE.nil) {
        const order = lead === 6 ? block.readUInt16LE(at + 4) : 0;
        messages.push({ type, body, flags: block[at + (modern ? 3 : 4)], order });
      }
      at = end;
    }
  }
  return { messages, references, flags, extras: prefix.subarray(6, sizeAt) };
}

/** Says that the attributes are in the header. Without it HDF5 counts none, and h5repack drops them. */
const ATTRIBUTES_IN_HEADER: Message = {
  type: MESSAGE.attributeInfo,
  body: pack(0, 0, uint(8, NOWHERE), uint(8, NOWHERE)),
};

/** The bytes of a version-2 header, which every HDF5 since 1.8 reads. */
export function packHeader({ messages, references = 1, flags = 0, extras = Buffer.alloc(0) }: Header): Buffer {
  const has = (wanted: number): boolean => messages.some(({ type }) => type === wanted);
  const added = has(MESSAGE.attribute) && !has(MESSAGE.attributeInfo) ? [ATTRIBUTES_IN_HEADER] : [];
  if (references > 1) added.push({ type: MESSAGE.referenceCount, body: pack(0, uint(4, references)) });
  const block = Buffer.concat(
    [...messages, ...added].map((message) => {
      const order = flags & TRACKS_ORDER ? uint(2, message.order ?? 0) : '';
      return pack(message.type, uint(2, message.body.length), message.flags ?? 0, order, message.body);
    }),
  );
  return withChecksum(pack('OHDR', 2, (flags & ~3) | 2, extras, uint(4, block.length), block));
}

export function findMessage(header: Header, type: number): Buffer | undefined {
  return header.messages.find((message) => message.type === type)?.body;
}
