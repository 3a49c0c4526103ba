"""Start RBCom."""

from rbcom_gui.app.launcher import main

if __name__ == "__main__":
    raise SystemExit(main())
