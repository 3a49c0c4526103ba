"""Start RBCom."""

from rbcom_gui.launcher import main

if __name__ == "__main__":
    raise SystemExit(main())
