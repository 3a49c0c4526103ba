"""What RBCom needs of the desktop, and its place in the menu. Nothing here loads Qt."""
