import type { ReactNode } from 'react';
import logo from './logo.svg';

export function Logo(): ReactNode {
  return (
    <span className="logo">
      <img src={logo} alt="" width={24} height={24} /> LVNG
    </span>
  );
}
