// What tools/bundle.js provides.

declare module "moggi:core" {
  export default function init(options: {
    module_or_path: WebAssembly.Module;
  }): Promise<{ serve: () => void; run_level: () => void }>;
}

declare module "moggi:built" {
  export const coreAddress: string;
  export const workerScript: string;
  export const welcome: string;
  export const keywords: string[];
  export const examples: { page: string; title: string; text: string }[];
}

declare module "*.css";
