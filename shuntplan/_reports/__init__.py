"""What people read: views say what is said, and text, html and workbook say how."""
